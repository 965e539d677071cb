import { mkdtempSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Listener } from './commands.ts'
import type { Exchange } from './exchanges.ts'
import type { Round } from './method.ts'
import { cpuNanoseconds, loadCore, resultOf } from './processes.ts'

const quote = (text: string): string => `[==[${text}]==]`

/** The requests are made beforehand, so that choosing one costs wrk next to nothing. */
const withRandomCookie = (file: string): string => `
  local requests = {}
  init = function()
    math.randomseed(os.time())
    for cookie in io.lines(${quote(file)}) do
      wrk.headers.cookie = cookie
      requests[#requests + 1] = wrk.format()
    end
  end
  request = function() return requests[math.random(#requests)] end`

const printSummary = `
  done = function(summary, latency)
    local e = summary.errors
    local failed = e.connect + e.read + e.write + e.status + e.timeout
    print(string.format("[%d,%d,%d,%d]", summary.requests, summary.duration, latency:percentile(99), failed))
  end`

/** Writes the script by which wrk sends this request, each time with one of the cookies if there are any. */
export function writeScript(exchange: Exchange, cookies: string[], folder: string): string {
  const { headers = {}, body } = exchange
  const own = mkdtempSync(join(folder, '.wrk-'))
  const [script, cookieFile] = [join(own, 'load.lua'), join(own, 'cookies')]
  const lines = [
    ...Object.entries(headers).map(([name, value]) => `wrk.headers["${name}"] = ${quote(value)}`),
    body === undefined ? '' : `wrk.method = "POST"; wrk.body = ${quote(body)}`,
    cookies.length === 0 ? '' : withRandomCookie(cookieFile),
    printSummary,
  ]
  writeFileSync(cookieFile, cookies.join('\n'))
  writeFileSync(script, lines.join('\n'))
  return script
}

/** One round of load. Throws if any request fails. */
export async function load(
  { child, url }: Listener,
  script: string,
  seconds: number,
  connections: number,
): Promise<Round> {
  const before = cpuNanoseconds(child)
  const wrk = [
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout=10s',
    '-s',
    script,
    url,
  ]
  const [requests, microseconds, p99, failed] = await resultOf<[number, number, number, number]>(
    loadCore,
    wrk,
  )
  if (failed > 0 || requests === 0) {
    throw new Error(`${failed} of ${requests} requests to ${child.spawnargs.join(' ')} failed`)
  }
  return {
    perSecond: (requests / microseconds) * 1e6,
    busy: (cpuNanoseconds(child) - before) / 1000 / microseconds,
    p99Ms: p99 / 1000,
  }
}
