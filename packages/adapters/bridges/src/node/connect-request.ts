import { IncomingMessage } from 'node:http'
import { Socket } from 'node:net'
import { originalUrl, queryString } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import { pathOf } from '../base-path.ts'
import { valuesByName } from '../host-headers.ts'
import { withHostHeaders } from './headers.ts'

/** A Node request that stands for a Tenon request. Its body is buffered, so that both can read it. */
export function createNodeRequest(request: RequestInterface): IncomingMessage {
  const { context } = request
  const { remoteAddress, remotePort, localAddress, localPort, secure: encrypted } = context
  const socket = new Socket()
  const connection = { remoteAddress, remotePort, localAddress, localPort, encrypted }
  for (const [name, value] of Object.entries(connection)) {
    Object.defineProperty(socket, name, { value })
  }
  const req = new IncomingMessage(socket)
  const [major = 1, minor = 0] = (context.httpVersion ?? '1.1').split('.').map(Number)
  let reading: Promise<void> | undefined
  const read = async (): Promise<void> => {
    req.push(await request.bytes())
    req.complete = true
    req.push(null)
  }
  return Object.assign(req, {
    httpVersion: `${major}.${minor}`,
    httpVersionMajor: major,
    httpVersionMinor: minor,
    originalUrl: pathOf(originalUrl(request)) + queryString(request),
    _read() {
      // Not through `destroy`, after which a parser would tell of an abort and not of the cause.
      reading ??= read().catch((error: unknown) => {
        if (req.listenerCount('error') > 0) req.emit('error', error)
        req.destroy()
      })
    },
  })
}

export function describeTo(req: IncomingMessage, request: RequestInterface): void {
  req.method = request.method
  req.url = request.path + queryString(request)
  req.rawHeaders = [...request.headers].flat()
  req.headers = Object.fromEntries(valuesByName(request.headers))
  // Parsers take a request with neither header for one without a body.
  if (request.body !== null && !request.headers.has('content-length')) {
    req.headers['transfer-encoding'] = 'chunked'
  }
}

/** The request with what a Connect middleware has changed in the method, URL and headers. */
export function withChangesOf(req: IncomingMessage, request: RequestInterface): RequestInterface {
  const { method = request.method, url = '/' } = req
  let changed = withHostHeaders(request, req)
  if (!request.headers.has('transfer-encoding'))
    changed = changed.withoutHeader('transfer-encoding')
  if (method !== request.method) changed = changed.withMethod(method)
  if (url === request.path + queryString(request)) return changed
  return changed.withPath(pathOf(url)).withQuery(/\?.*/s.exec(url)?.[0] ?? '')
}
