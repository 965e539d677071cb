import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { type AddressInfo, connect, createServer } from 'node:net'
import { createInterface } from 'node:readline'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export const serverCore = 0
export const loadCore = 1

/** A path in this package. */
export const here = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url))

const running = new Set<ChildProcess>()
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')))
process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143))

export function spawnOn(
  core: number,
  command: readonly string[],
  input: 'ignore' | 'pipe' = 'ignore',
): ChildProcess {
  const env = { ...process.env, NODE_ENV: 'production' }
  const child = spawn('taskset', ['-c', String(core), ...command], {
    env,
    stdio: [input, 'pipe', 'inherit'],
  })
  running.add(child.once('exit', () => running.delete(child)))
  return child
}

/** Runs a command to its end, and gives the JSON on the last line of its output. */
export async function resultOf<T>(core: number, command: readonly string[]): Promise<T> {
  const child = spawnOn(core, command)
  const [output, [code]] = await Promise.all([text(child.stdout!), once(child, 'exit')])
  if (code !== 0) throw new Error(`${command.join(' ')} failed:\n${output}`)
  return JSON.parse(output.trim().split('\n').at(-1) ?? '') as T
}

export async function firstLine(child: ChildProcess): Promise<string> {
  for await (const line of createInterface(child.stdout!)) return line
  throw new Error(`${child.spawnargs.join(' ')} ended before it was ready`)
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}

/** Waits until a program that was told its port accepts connections, and gives its URL. */
export async function listening(child: ChildProcess, port: number): Promise<string> {
  child.stdout!.resume()
  while (running.has(child)) {
    const socket = connect(port, '127.0.0.1')
    const isOpen = await once(socket, 'connect').catch(() => false)
    socket.destroy()
    if (isOpen) return `http://127.0.0.1:${port}`
    await sleep(20)
  }
  throw new Error(`${child.spawnargs.join(' ')} ended before it was ready`)
}

export async function stop(child: ChildProcess): Promise<void> {
  if (running.has(child) && child.kill('SIGKILL')) await once(child, 'exit')
}

/** The CPU time of all of a process's threads, in the kernel too. */
export function cpuNanoseconds({ pid }: ChildProcess): number {
  const times = readdirSync(`/proc/${pid}/task`).map((task) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8')),
  )
  return times.reduce((sum, time) => sum + time, 0)
}

export function peakMemoryMb({ pid }: ChildProcess): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024
}
