import { HttpError } from '@tenon/errors'
import { checkValue } from '@tenon/errors/options'
import { normalizeUrl } from '@tenon/http-cache-store'
import { jsonError } from '@tenon/message'
import { andThen, formatError } from '@tenon/message/middleware'
import type { Awaitable, ResponseInterface } from '@tenon/message-interface'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { Cache } from './cache.ts'
import { fetchOrWait } from './collapse.ts'
import { readDemands } from './demands.ts'
import { type Exchange, withCacheStatus, withKeyUrl } from './exchange.ts'
import { storeFailed } from './guarded-store.ts'
import { observed } from './observed.ts'
import { withoutIgnored, withoutParameters } from './ignored-parameters.ts'
import { type CacheOutcome, readOutcome } from './outcome.ts'
import { groupMarks, prefixMark, urlMark } from './purging/marks.ts'
import { createSettings, type HttpCacheOptions } from './options.ts'
import { currentAge, readPolicy } from './policy.ts'
import { markIfPrivate } from './privacy.ts'
import { credentialsKey, credentialsOf, watchingCredentials } from './private/credentials.ts'
import { fillFromPart, refresh } from './refresh.ts'
import type { Stored } from './stored.ts'
import { writeThrough } from './unsafe.ts'
import { inStoreTime } from './store-timeout.ts'

/** The cache: a middleware that can also be told to forget a page. */
export interface HttpCache extends PrioritizedMiddlewareInterface {
  /**
   * Removes every variant of an absolute URL, under http and https, and says whether there was one.
   * Rejects if the store fails or takes over `storeTimeoutMs`.
   */
  purge(url: string): Promise<boolean>
}

/**
 * What {@link httpCache} gives. Once a purge has resolved, no process that shares the store answers a new
 * request with the old response, even if that was still being fetched.
 */
export interface ManagedHttpCache extends HttpCache {
  /**
   * Purges every URL that starts with this absolute URL, under http and https.
   * Rejects if the store fails, takes over `storeTimeoutMs` or has no `purgeLog`.
   */
  purgePrefix(prefix: string): Promise<void>
  /**
   * Purges the responses that name one of these groups in `Cache-Groups`, `Cache-Tag` or
   * `Surrogate-Key`. `site` is any absolute URL on their host. Rejects as `purgePrefix` does.
   */
  purgeGroup(groups: string | readonly string[], site: string): Promise<void>
  /** What the cache did for a response, read from `Cache-Status`. `undefined` if it did not pass here. */
  outcomeOf(response: ResponseInterface): CacheOutcome | undefined
}

const groupName = {
  expected: 'a name that is not empty',
  test: (name: unknown) => typeof name === 'string' && name !== '',
}

const siteUrl = {
  expected: 'a URL of the site that has the group, such as "https://example.com"',
  test: (url: unknown) => url !== undefined,
}

function notCached({ settings }: Cache, { request, demands }: Exchange): ResponseInterface {
  const message = 'The request says only-if-cached, and the cache cannot answer it'
  // For the mode, and not the header, Fetch asks for a network error.
  if (demands.mode === 'only-if-cached')
    throw new TypeError('fetch failed', { cause: new Error(message) })
  const response = formatError(new HttpError(504, message), request) ?? jsonError(504, message)
  return withCacheStatus(response, settings, 'detail=only-if-cached')
}

function asPrivate(exchange: Exchange, { settings }: Cache): Exchange {
  const { request, keyed, next } = exchange
  return {
    ...exchange,
    keyed: keyed.withAttribute(credentialsKey, credentialsOf(request, settings)),
    next: watchingCredentials(next, settings),
  }
}

function bypass(
  cache: Cache,
  exchange: Exchange,
  parameters: string,
): Awaitable<ResponseInterface> {
  const { request, demands, next } = exchange
  const { settings } = cache
  if (demands.directives.onlyIfCached) return notCached(cache, exchange)
  return andThen(next.handle(request), (response) => {
    const policy = readPolicy(response, { requestTime: 0, responseTime: 0 }, settings)
    return withCacheStatus(markIfPrivate(response, policy, demands, settings), settings, parameters)
  })
}

function respond(
  cache: Cache,
  exchange: Exchange,
  stored: Stored | undefined,
): Awaitable<ResponseInterface> {
  if (stored !== undefined) {
    const age = currentAge(stored.policy)
    const verdict = stored.judge(exchange, age)
    if (verdict === 'use-and-refresh') refresh(cache, exchange, stored.response)
    if (verdict === 'use' || verdict === 'use-and-refresh') return stored.hit(exchange, age)
  }
  if (exchange.demands.directives.onlyIfCached) {
    stored?.drop()
    return notCached(cache, exchange)
  }
  const fetched = fetchOrWait(cache, exchange, stored)
  if (!exchange.demands.range) return fetched
  return fetched.then((response) => {
    fillFromPart(cache, exchange, response)
    return response
  })
}

/**
 * A shared HTTP cache (RFC 9111) in front of whatever comes after it. Responses say what may be
 * cached, with `Cache-Control`. Add it after what guards a page, and before sessions. With
 * `shared: false` it is a private cache, for `createFetch`.
 *
 * @example
 * ```ts
 * app.use(httpCache())
 * app.get('/news', () => text(headlines(), { headers: { 'Cache-Control': 'max-age=60' } }))
 * ```
 */
export function httpCache(options: HttpCacheOptions = {}): ManagedHttpCache {
  const settings = createSettings(options)
  const cache = new Cache(settings)

  return observed<ManagedHttpCache>({
    name: 'http-cache',
    priority: 0,

    process(request, next) {
      const demands = readDemands(request, settings)
      const bare = withoutIgnored(request, settings.ignoredQueryParameters)
      const plain = { request, keyed: withKeyUrl(bare), demands, next }
      const exchange = settings.shared ? plain : asPrivate(plain, cache)
      const { method } = request
      if (method !== 'GET' && method !== 'HEAD') {
        if (demands.mode === 'only-if-cached') return notCached(cache, exchange)
        return writeThrough(cache, exchange)
      }
      if (demands.forOrigin || demands.directives.noStore)
        return bypass(cache, exchange, 'fwd=bypass')
      return andThen(cache.lookup(exchange), (stored) =>
        stored === storeFailed
          ? bypass(cache, exchange, 'fwd=bypass; detail=store-failed')
          : respond(cache, bare === request ? exchange : { ...exchange, request: bare }, stored),
      )
    },

    async purge(given) {
      const url = withoutParameters(normalizeUrl(given), settings.ignoredQueryParameters)
      await cache.settleWrites(url)
      const removed = await inStoreTime(settings, settings.store.purge(url))
      // Another process may be fetching it.
      if (cache.purges.isKept) await cache.purges.add([urlMark(url)])
      return removed
    },

    purgePrefix: async (prefix) => cache.purges.add([prefixMark(prefix)]),

    async purgeGroup(groups, site) {
      checkValue('purgeGroup', 'the group', groups, [groupName, { each: groupName }])
      checkValue('purgeGroup', 'the second argument', site, siteUrl)
      await cache.purges.add(groupMarks([groups].flat(), normalizeUrl(site)))
    },

    outcomeOf: (response) => readOutcome(response, settings.name),
  })
}
