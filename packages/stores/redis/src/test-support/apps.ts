import { fork } from 'node:child_process'
import { once } from 'node:events'
import { get, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { kill } from './redis-server.ts'

export interface AppOptions {
  url?: string
  folder?: string
  leaseMs?: number
  timeoutMs?: number
}

/** A process of shared-app.js. All answer to one host name, as they would behind a load balancer. */
export async function startApp(options: AppOptions) {
  const file = new URL('shared-app.js', import.meta.url)
  const child = fork(file, [JSON.stringify(options)], { execArgv: [] })
  const [port] = await Promise.race([once(child, 'message'), once(child, 'exit')])
  if (!child.connected) throw new Error('The app did not start')

  const ask = async (path: string, headers = {}) => {
    const target = { host: '127.0.0.1', port, path, headers: { host: 'app.test', ...headers } }
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      get(target, resolve).on('error', reject)
    })
    return {
      status: response.statusCode,
      body: await text(response),
      cookie: response.headers['set-cookie']?.[0]?.split(';')[0],
      cacheStatus: String(response.headers['cache-status']),
      isCounted: 'ratelimit' in response.headers,
    }
  }
  const state = async (): Promise<Record<'open' | 'held' | 'callsInward', number>> =>
    JSON.parse((await ask('/state')).body)
  return { ask, state, kill: () => kill(child) }
}

export type TestApp = Awaited<ReturnType<typeof startApp>>
