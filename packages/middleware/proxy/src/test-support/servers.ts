import { once } from 'node:events'
import { createServer, request as httpRequest } from 'node:http'
import { serve } from '@tenon/adapter-node'
import { onTestFinished } from 'vitest'
import { proxy } from '../index.ts'

/** A bare Node server on a free port, and the requests that it has seen. */
export async function startOrigin(listener = (_req, res) => res.end('ok')) {
  const seen = []
  const server = createServer((req, res) => (seen.push(req), listener(req, res)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return { seen, server, url: `http://127.0.0.1:${server.address().port}` }
}

export function newProxy(origin, options = {}) {
  const handler = proxy(origin, options)
  onTestFinished(() => handler.close())
  return handler
}

/** An origin behind a proxy. `open` gives Node's request, and `send` the whole response. */
export async function startProxy(listener?, options = {}) {
  const origin = await startOrigin(listener)
  const errors = []
  const logger = { error: (_message, { error }) => errors.push(error) }
  const server = await serve(newProxy(origin.url, options), { port: 0, logger })
  onTestFinished(() => server.close({ graceMs: 0 }))
  const open = (rest = {}) => httpRequest(server.url, { agent: false, ...rest })
  async function send({ body, ...rest } = {}) {
    const [res] = await once(open(rest).end(body), 'response')
    const bytes = Buffer.concat(await res.toArray())
    return { status: res.statusCode, headers: res.headers, trailers: res.trailers, bytes }
  }
  return { origin, server, errors, open, send }
}
