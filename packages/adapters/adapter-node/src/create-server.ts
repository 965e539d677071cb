import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import type { Server } from 'node:net'
import type { ServeOptions } from './options.ts'

type Timeouts = Record<'headersTimeoutMs' | 'requestTimeoutMs' | 'keepAliveTimeoutMs', number>

/** Node's default is no bound at all. */
const http2Options = { settings: { maxConcurrentStreams: 256 } }

function serverFor({ tls, http2: wantsHttp2 }: ServeOptions, handshakeTimeout: number): Server {
  if (tls === undefined) return wantsHttp2 ? http2.createServer(http2Options) : http.createServer()
  const hasIdentity = (tls.key && tls.cert) || tls.pfx || tls.SNICallback || tls.pskCallback
  if (!hasIdentity) throw new TypeError('serve: "tls" needs a key and a cert, or a pfx')
  const secure = { handshakeTimeout, ...tls }
  try {
    if (!wantsHttp2) return https.createServer(secure)
    return http2.createSecureServer({ ...http2Options, allowHTTP1: true, ...secure })
  } catch (cause) {
    const fault = (cause as Error).message
    throw new TypeError(
      `serve: "tls" needs the contents of matching files, not their paths (${fault})`,
      { cause },
    )
  }
}

export function createServer(options: ServeOptions, timeouts: Timeouts): Server {
  const { headersTimeoutMs, requestTimeoutMs, keepAliveTimeoutMs } = timeouts
  // As properties, because the HTTP/1.1 side of an HTTP/2 server takes no such options.
  return Object.assign(serverFor(options, headersTimeoutMs), {
    headersTimeout:
      requestTimeoutMs > 0 ? Math.min(headersTimeoutMs, requestTimeoutMs) : headersTimeoutMs,
    requestTimeout: requestTimeoutMs,
    keepAliveTimeout: keepAliveTimeoutMs,
    // Node checks those deadlines only this often; its default is 30 seconds.
    connectionsCheckingInterval: Math.min(headersTimeoutMs || 1000, 1000),
  })
}
