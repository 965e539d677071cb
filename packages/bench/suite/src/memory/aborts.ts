// A million requests over loopback, one in fifty of which the client abandons: half in an event
// stream and half in an upload. Fails if retained memory grows, or if one of them never finishes.
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { eventStream } from '@tenon/message'
import { retainedMb } from './measure.ts'

const [rounds, connectionsPerRound, requestsPerConnection] = [10, 2000, 50]
const allowedGrowthMb = 2

let aborted = 0
const app = createApp()
app.use((request, next) => {
  request.context.onFinish((outcome) => (aborted += Number(outcome.aborted)))
  return next.handle(request)
})
app.get('/item', () => ({ id: 1 }))
app.post('/upload', (request) => request.text())
app.get('/events', () =>
  eventStream(async function* (signal) {
    yield 'ready'
    await sleep(60_000, undefined, { signal })
  }),
)
const server = await serve(app, { port: 0 })

const whole = 'GET /item HTTP/1.1\r\nHost: x\r\n\r\n'.repeat(requestsPerConnection - 1)
const abandoned = [
  ['GET /events HTTP/1.1\r\nHost: x\r\n\r\n', 'data: ready'],
  [
    'POST /upload HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\nExpect: 100-continue\r\n\r\nhalf',
    '100 Continue',
  ],
] as const

async function visit(index: number): Promise<void> {
  const [last, cue] = abandoned[index % 2]!
  const socket = connect(server.port, '127.0.0.1')
  socket.on('data', (chunk) => chunk.includes(cue) && socket.destroy()).write(whole + last)
  await once(socket, 'close')
}

const retained: number[] = []
for (let round = 1; round <= rounds; round++) {
  for (let done = 0; done < connectionsPerRound; done += 20) {
    await Promise.all(Array.from({ length: 20 }, (_, index) => visit(index)))
  }
  await sleep(200)
  retained.push(retainedMb())
}
await server.close()

const growth = Math.max(...retained) - retained[0]!
console.log(
  `Retained after each 100,000 requests: ${retained.map((mb) => mb.toFixed(1)).join(', ')} MB`,
)
console.log(`Growth after the first round: ${growth.toFixed(2)} MB (at most ${allowedGrowthMb})`)
console.log(`Aborts seen: ${aborted} (must be ${rounds * connectionsPerRound})`)
if (growth > allowedGrowthMb || aborted !== rounds * connectionsPerRound) process.exitCode = 1
