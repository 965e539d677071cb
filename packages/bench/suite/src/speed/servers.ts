import assert from 'node:assert/strict'
import type { ChildProcess } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { nginxCommand } from './nginx.ts'
import {
  cpuNanoseconds,
  firstLine,
  here,
  loadCore,
  resultOf,
  serverCore,
  spawnOn,
} from './processes.ts'
import type { Exchange } from './workloads.ts'

export interface Server {
  readonly child: ChildProcess
  readonly url: string
  readonly script: string
}

export interface Load {
  readonly perSecond: number
  readonly p99Ms: number
  readonly cpuNanoseconds: number
}

export function commandOf(contender: string, workload: string, folder: string): string[] {
  const isOwn = contender === 'bare' || contender.startsWith('tenon')
  const file = here(isOwn ? `dist/contenders/${contender}.js` : `peers/${contender}.js`)
  const runtime = contender.endsWith('-bun')
    ? here('peers/node_modules/.bin/bun')
    : process.execPath
  return [runtime, file, workload, folder]
}

async function checkAnswer(url: string, { body, answer, headers = [] }: Exchange): Promise<void> {
  const init =
    body === undefined
      ? {}
      : { method: 'POST', body, headers: { 'content-type': 'application/json' } }
  // nginx does not say when it is ready.
  const response = await fetch(url, init).catch(() => sleep(1000).then(() => fetch(url, init)))
  assert.deepEqual([response.status, await response.text()], [200, answer])
  for (const name of headers) assert.equal(response.headers.get(name), 'yes')
}

function wrkScript({ body }: Exchange): string {
  const post = `wrk.method = "POST"; wrk.body = [==[${body}]==]; wrk.headers["Content-Type"] = "application/json"`
  return `${body === undefined ? '' : post}
    done = function(summary, latency)
      local e = summary.errors
      print(string.format("[%d,%d,%d,%d]", summary.requests, summary.duration, latency:percentile(99), e.connect + e.read + e.write + e.status))
    end`
}

/** Starts a contender, and checks that it gives the workload's answer. */
export async function startServer(
  contender: string,
  workload: string,
  exchange: Exchange,
  folder: string,
): Promise<Server> {
  const nginx = contender === 'nginx' ? await nginxCommand(workload, folder) : undefined
  const child = spawnOn(serverCore, nginx?.command ?? commandOf(contender, workload, folder))
  const url = (nginx?.url ?? (await firstLine(child))) + exchange.path
  await checkAnswer(url, exchange)
  const script = join(folder, '.load.lua')
  writeFileSync(script, wrkScript(exchange))
  return { child, url, script }
}

export async function load(
  { child, url, script }: Server,
  seconds: number,
  connections: number,
): Promise<Load> {
  const before = cpuNanoseconds(child)
  const wrk = ['wrk', '-t1', `-c${connections}`, `-d${seconds}s`, '-s', script, url]
  const [requests, microseconds, p99, errors] = await resultOf<[number, number, number, number]>(
    loadCore,
    wrk,
  )
  if (errors > 0 || requests === 0)
    throw new Error(`${errors} of ${requests} requests to ${child.spawnargs.join(' ')} failed`)
  return {
    perSecond: (requests / microseconds) * 1e6,
    p99Ms: p99 / 1000,
    cpuNanoseconds: (cpuNanoseconds(child) - before) / requests,
  }
}
