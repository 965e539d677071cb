import { isHttp2Request, type NodeRequest } from './node-types.ts'

/** Up to this much of an unread body is dropped to keep the connection for the next request. */
export const maxDiscardBytes = 16 * 1024 * 1024
const maxDiscardMs = 10_000
const lingerMs = 2000

/**
 * Drops the rest of a request's body after the response has gone out.
 *
 * Closing a socket that has unread data resets it, and the client then loses the response. So where
 * the connection must end, it is half closed, and read for a little longer.
 */
export function discardBody(req: NodeRequest): void {
  // A request that a host has made up, as Fastify's `inject` does, has no connection to protect.
  if (!isHttp2Request(req) && typeof req.socket.pipe !== 'function') return void req.resume()
  const close = (): void => {
    clearTimeout(timer)
    // NO_ERROR tells an HTTP/2 client to stop sending and to keep the response.
    if (isHttp2Request(req)) req.stream.close()
    else linger(req)
  }
  const timer = setTimeout(close, maxDiscardMs).unref()
  let discarded = 0
  const count = (chunk: Uint8Array): void => {
    discarded += chunk.length
    if (discarded <= maxDiscardBytes) return
    req.off('data', count)
    close()
  }
  req.on('data', count)
  req.once('close', () => clearTimeout(timer))
  req.resume()
}

export function linger({ socket }: NodeRequest): void {
  const timer = setTimeout(() => socket.destroy(), lingerMs).unref()
  socket.once('close', () => clearTimeout(timer))
  socket.end()
}
