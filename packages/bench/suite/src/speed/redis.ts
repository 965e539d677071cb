import type { ChildProcess } from 'node:child_process'
import { connect } from 'node:net'
import { createInterface } from 'node:readline'
import { freePort, listening, loadCore, spawnOn } from './processes.ts'

/** A redis-server on a free port, which saves nothing. */
export async function startRedis(): Promise<{ process: ChildProcess; url: string }> {
  const port = await freePort()
  const settings = ['--bind', '127.0.0.1', '--port', String(port), '--save', '']
  const child = spawnOn(loadCore, ['redis-server', ...settings])
  await listening(child, port)
  return { process: child, url: `redis://127.0.0.1:${port}` }
}

/** How many commands Redis is sent during `work`. Heartbeats and what a script calls do not count. */
export async function countCommands(url: string, work: () => Promise<void>): Promise<number> {
  const { hostname, port } = new URL(url)
  const monitor = connect(Number(port), hostname)
  const lines = createInterface(monitor)[Symbol.asyncIterator]()
  monitor.write('MONITOR\r\n')
  await lines.next()
  await work()
  connect(Number(port), hostname).end('ECHO counted\r\n').resume()
  let count = 0
  for await (const line of lines) {
    if (line.endsWith('"ECHO" "counted"')) break
    if (!/^\S+ \[\d+ lua\]|"PING"$/.test(line)) count++
  }
  monitor.destroy()
  return count
}
