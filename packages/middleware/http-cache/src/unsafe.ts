import { normalizeUrl } from '@tenon/http-cache-store'
import type { ResponseInterface } from '@tenon/message-interface'
import type { Cache } from './cache.ts'
import { type Exchange, withCacheStatus } from './exchange.ts'
import { hasUsedSession } from './identity.ts'
import { InwardCall } from './inward-call.ts'
import { readPolicy } from './policy.ts'
import { withDate } from './validation.ts'

const safeMethods = new Set(['OPTIONS', 'TRACE', 'QUERY'])

/** The URL in a header, if it has the request's origin: no site may invalidate another's pages. */
function sameOriginUrl(header: string | null, base: string): string | undefined {
  const url = header === null ? null : URL.parse(header, base)
  const own = url?.origin === new URL(base).origin && url.protocol !== 'blob:'
  return own ? normalizeUrl(url.href) : undefined
}

/** Answers any method but GET and HEAD, and invalidates what it may have changed (RFC 9111, section 4.4). */
export async function writeThrough(cache: Cache, exchange: Exchange): Promise<ResponseInterface> {
  const { request, keyed, next, demands } = exchange
  const { settings } = cache
  const requestTime = Date.now()
  const response = await next.handle(request)
  const timing = { requestTime, responseTime: Date.now() }
  const { status, headers } = response
  const parameters = `fwd=method; fwd-status=${status}`
  if (status >= 400 || safeMethods.has(request.method)) {
    return withCacheStatus(response, settings, parameters)
  }

  const target = normalizeUrl(keyed.url)
  const location = sameOriginUrl(headers.get('location'), target)
  const contentLocation = sameOriginUrl(headers.get('content-location'), target)
  const urls = new Set([target, location, contentLocation].filter((url) => url !== undefined))
  await Promise.all(
    Array.from(urls, async (url) => {
      await cache.settleWrites(url)
      await cache.store.invalidate(url === target ? keyed : keyed.withUrl(url))
    }),
  )

  // The answer to a POST can say that it is what a GET would now give (RFC 9110, section 9.3.3).
  const isPage = request.method === 'POST' && status === 200 && contentLocation === target
  const policy = isPage ? readPolicy(response, timing, settings) : undefined
  if (policy?.explicit && !demands.directives.noStore && !hasUsedSession(request)) {
    const call = new InwardCall(cache, exchange, 'lone')
    if (call.accepts(response, policy)) {
      const copy = call.store(withDate(response, timing.responseTime), policy, timing)
      return withCacheStatus(copy, settings, `${parameters}; stored`)
    }
    call.end('done')
  }
  return withCacheStatus(response, settings, parameters)
}
