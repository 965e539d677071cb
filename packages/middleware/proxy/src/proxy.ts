import { HttpError } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { empty } from '@tenon/message'
import { bodySize, isBodySource, observerKey } from '@tenon/message/middleware'
import type {
  HeadersInterface,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import { parseAddress, targetOn } from './address.ts'
import { type Answer, exchange, idempotentMethods } from './exchange.ts'
import { gatewayError } from './failure.ts'
import { checkProxyOptions, type ProxyOptions } from './options.ts'
import type { Route } from './public-names.ts'
import { requestHeaders } from './request-headers.ts'
import { publicHeaders, toResponse } from './response.ts'
import { Rotation } from './rotation.ts'
import { Tunnels, upgradeOf } from './tunnel.ts'
import { Upload } from './upload.ts'

/** A handler that forwards to an origin. */
export interface ProxyHandler extends HandlerInterface {
  /** Forwards a request. Rejects with a 502 or a 504 `HttpError` if no origin gives a response. */
  handle(request: RequestInterface): Promise<ResponseInterface>
  /** Closes the connections to the origins, and fails the requests and tunnels that still use them. */
  close(): Promise<void>
}

/** A request that has passed this many proxies is going round in a circle. */
const maxHops = 20

/** The request one hop further, or `undefined` if it must end here (RFC 9110, section 7.6.2). */
function countHop(request: RequestInterface): RequestInterface | undefined {
  if (splitList(request.headers.get('via')).length >= maxHops) {
    throw new HttpError(
      508,
      `The request has passed ${maxHops} proxies; check that none forwards to itself`,
    )
  }
  if (request.method !== 'OPTIONS' && request.method !== 'TRACE') return request
  const left = request.headers.get('max-forwards') ?? ''
  if (!/^\d+$/.test(left)) return request
  const next = Math.min(Number(left), 2 ** 31) - 1
  return next < 0 ? undefined : request.withHeader('max-forwards', String(next))
}

function answerAsLastHop({ method }: RequestInterface): ResponseInterface {
  if (method === 'OPTIONS') return empty()
  throw new HttpError(501, 'This proxy does not answer TRACE itself')
}

/**
 * A handler that forwards every request to an origin, and streams both ways. Several origins take turns,
 * and one that fails is passed over for a while. A path in an origin goes before each request's path.
 * Nothing in a request can choose another host.
 *
 * @example
 * ```ts
 * app.mount('/api', proxy('http://127.0.0.1:8080'))
 * app.mount('/shop', proxy(['unix:/run/shop-1.sock', 'unix:/run/shop-2.sock']))
 * ```
 */
export function proxy(
  origin: string | URL | readonly (string | URL)[],
  options: ProxyOptions = {},
): ProxyHandler {
  const addresses = [origin].flat().map(parseAddress)
  if (addresses.length === 0) throw new TypeError('proxy: the list of origins is empty; name one')
  checkProxyOptions(options)
  const { preserveHost = false, confineCookies = false } = options
  const rotation = new Rotation(addresses, options)
  const tunnels = new Tunnels(options.tunnelTimeoutMs)

  async function handle(received: RequestInterface): Promise<ResponseInterface> {
    if (received.method === 'CONNECT') throw new HttpError(501, 'This proxy does not take CONNECT')
    const request = countHop(received)
    if (request === undefined) return answerAsLastHop(received)
    const { method, body: content, context } = request
    const headers = requestHeaders(request, options)
    const size = bodySize(content)
    if (content !== null && size !== undefined) headers.push('content-length', String(size))
    const body = isBodySource(content)
      ? new Upload(content, idempotentMethods.has(method))
      : content
    const upgrade = upgradeOf(request)
    let route!: Route
    let answer: Answer | undefined
    const onInterim = (status: number, received: HeadersInterface): void =>
      context.sendInformational(status, publicHeaders(received, route))
    try {
      answer = await rotation.call(({ address, pool }) => {
        route = { request, address, addresses, preserveHost, confineCookies }
        const path = targetOn(address, request)
        const go = (lines: string[]): Promise<Answer> =>
          exchange(pool, { method, path, headers: lines, body, context, upgrade, onInterim })
        const observer = request.attribute(observerKey)
        return (
          observer?.forward?.({ method, url: address.url.origin + path, headers }, go) ??
          go(headers)
        )
      })
      if (answer.socket) tunnels.offer(request, answer.socket)
      return toResponse(answer, route)
    } catch (error) {
      answer?.body?.cancel()
      if (body instanceof Upload) body.cancel()
      context.signal.throwIfAborted()
      throw gatewayError(error)
    }
  }

  return {
    handle,
    close() {
      tunnels.end()
      return rotation.end()
    },
  }
}
