// Echo against bare `ws`: the servers take turns on one core. The client sets the pace, so the figure
// is the CPU time that `ws` takes for a message, divided by Tenon's.
// Fails if a median is under the bar.
import type { WebSocket } from 'ws'
import { inAlternatingOrder } from '../speed/method.ts'
import { cpuNanoseconds, stop } from '../speed/processes.ts'
import { type EchoServer, openSockets, startEcho } from './servers.ts'

const [connections, rounds, bar] = [32, 7, 0.9]
const workloads = [
  { name: '64 B of text, one at a time', data: 'x'.repeat(64), window: 1, each: 150 },
  { name: '64 B of bytes, one at a time', data: Buffer.alloc(64), window: 1, each: 150 },
  { name: '64 B of text, ten at a time', data: 'x'.repeat(64), window: 10, each: 300 },
  { name: '16 KiB of text, one at a time', data: 'x'.repeat(16_384), window: 1, each: 40 },
]
type Workload = (typeof workloads)[number]

function converse(socket: WebSocket, { data, window, each }: Workload): Promise<void> {
  let [sent, received] = [0, 0]
  return new Promise((resolve, reject) => {
    socket.removeAllListeners('message').on('message', (echo: Buffer, isBinary) => {
      if (echo.length !== data.length || isBinary === (typeof data === 'string')) {
        reject(new Error('The echo is not what was sent'))
      }
      if (++received === each) resolve()
      else if (sent++ < each) socket.send(data)
    })
    for (; sent < window; sent++) socket.send(data)
  })
}

async function cpuTime(server: EchoServer, sockets: WebSocket[], load: Workload): Promise<number> {
  const before = cpuNanoseconds(server.process)
  await Promise.all(sockets.map((socket) => converse(socket, load)))
  return cpuNanoseconds(server.process) - before
}

const servers = await Promise.all([startEcho('tenon'), startEcho('ws')])
const clients = await Promise.all(servers.map((server) => openSockets(server, connections)))
for (const workload of workloads) {
  const [own = [], bare = []] = await inAlternatingOrder([0, 1], rounds + 1, (index) =>
    cpuTime(servers[index]!, clients[index]!, workload),
  )
  // The first round warms up.
  const ratios = own.map((time, round) => bare[round]! / time).slice(1)
  const sorted = ratios.toSorted((a, b) => a - b)
  const [least, median, most] = [0, rounds >> 1, -1].map((at) => sorted.at(at)!.toFixed(2))
  console.log(`${workload.name}: ${median} × ws (${least}–${most}; at least ${bar})`)
  if (Number(median) < bar) process.exitCode = 1
}
await Promise.all(servers.map((server) => stop(server.process)))
