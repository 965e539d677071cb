import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'

export const serverCore = 0
export const loadCore = 1

/** A path in this package. */
export const here = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url))

const running = new Set<ChildProcess>()
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')))
process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143))

export function spawnOn(core: number, command: readonly string[]): ChildProcess {
  const env = { ...process.env, NODE_ENV: 'production' }
  const child = spawn('taskset', ['-c', String(core), ...command], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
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
