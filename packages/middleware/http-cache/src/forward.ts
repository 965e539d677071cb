import { HttpError, isDisconnect } from '@tenon/errors'
import { expectResponse } from '@tenon/message/framework'
import { cancelBody, judgeError } from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { CacheTiming } from '@tenon/store-interface'
import type { Cache } from './cache.ts'
import { type Exchange, report, withCacheStatus } from './exchange.ts'
import type { InwardCall } from './inward-call.ts'
import { asksForAll, asWhole, notModified } from './partial.ts'
import { readPolicy } from './policy.ts'
import { markIfPrivate } from './privacy.ts'
import { refusalStatus } from './refusal.ts'
import type { Failure } from './reuse.ts'
import { type Stored, tailor } from './stored.ts'
import {
  askingAbout,
  describesSame,
  namesAnother,
  freshen,
  withDate,
  withoutConditions,
} from './validation.ts'

/** The statuses that RFC 5861 calls errors. */
const errorStatuses = new Set([500, 502, 503, 504])

/** Why a request goes inward, in the words of `Cache-Status`. */
export function forwardReason(exchange: Exchange, stored: Stored | undefined): string {
  if (stored === undefined) return 'fwd=miss'
  return stored.judge(exchange) === 'request' ? 'fwd=request' : 'fwd=stale'
}

/** A request that the store could not answer: the call inward, and what becomes of its response. */
class Forwarding {
  readonly #cache: Cache
  readonly #exchange: Exchange
  readonly #call: InwardCall
  readonly #stored: Stored | undefined
  readonly #reason: string

  constructor(
    cache: Cache,
    exchange: Exchange,
    call: InwardCall,
    stored: Stored | undefined,
    reason = forwardReason(exchange, stored),
  ) {
    this.#cache = cache
    this.#exchange = exchange
    this.#call = call
    this.#stored = stored
    this.#reason = reason
  }

  async run(): Promise<ResponseInterface> {
    const { request, next } = this.#exchange
    const stored = this.#stored
    const question = this.#question()
    const requestTime = Date.now()
    // A 304 must not carry the stored response past a purge that came after its lookup.
    const purgePosition = stored?.clearedAt ?? this.#cache.purges.index.position
    let response: ResponseInterface
    try {
      response = expectResponse(await next.handle(this.#call.detach(question)), 'A handler')
    } catch (error) {
      return this.#recover(error)
    }
    const timing = { requestTime, responseTime: Date.now(), purgePosition }
    const { status } = response
    const parameters = `${this.#reason}; fwd-status=${status}`

    if (errorStatuses.has(status) && stored && (await this.#mayStandIn(stored, 'error'))) {
      cancelBody(response.body)
      this.#call.end('error')
      return stored.answer(this.#exchange, `${parameters}; detail=stale-if-error`)
    }
    if (status === 304 && stored?.policy.canRevalidate && namesAnother(response, stored.response)) {
      cancelBody(response.body)
      stored.drop()
      // A host's routes run once for a request. If asking again fails, the next request starts afresh.
      await this.#cache.store.purge(this.#exchange.keyed)
      return new Forwarding(this.#cache, this.#exchange, this.#call, undefined, this.#reason).run()
    }
    const confirmed =
      stored?.policy.canRevalidate &&
      (status === 304 || (request.method === 'HEAD' && describesSame(response, stored.response)))
    if (!confirmed) {
      stored?.drop()
      return this.#deliver(response, timing, parameters, question === request ? 'as-asked' : 'new')
    }
    cancelBody(response.body)
    const renewed = freshen(stored.response, response, timing.responseTime)
    return this.#deliver(renewed, timing, parameters, 'renewed')
  }

  async #mayStandIn(stored: Stored, failure: Failure): Promise<boolean> {
    const exchange = this.#exchange
    return stored.mayStandIn(exchange, failure) && !(await this.#cache.wasPurged(stored, exchange))
  }

  /** A leader leaves out its client's conditions: a 304 would bring nothing to store or to share. */
  #question(): RequestInterface {
    const { request, demands } = this.#exchange
    if (demands.mode === 'reload') return request
    if (this.#stored?.policy.canRevalidate) return askingAbout(request, this.#stored.response)
    return demands.conditional && this.#call.role !== 'lone' ? withoutConditions(request) : request
  }

  async #deliver(
    received: ResponseInterface,
    timing: CacheTiming,
    parameters: string,
    kind: 'as-asked' | 'new' | 'renewed',
  ): Promise<ResponseInterface> {
    const { settings } = this.#cache
    const exchange = this.#exchange
    const { request, demands } = exchange
    const candidate = asWhole(request, received) ?? received
    const policy = readPolicy(candidate, timing, settings)
    const whole = kind === 'renewed' || request.method === 'GET'
    const storing = whole && this.#call.accepts(candidate, policy)

    let response = received
    if (storing) {
      response = this.#call.store(withDate(candidate, timing.responseTime), policy, timing)
      if (candidate !== received) {
        const range = received.headers.get('content-range')!
        response = response.withStatus(206).withHeader('content-range', range)
      }
    } else await this.#giveUp(candidate.status, whole)

    if (kind === 'renewed') response = tailor(exchange, response, policy)
    else if (kind === 'new' && demands.conditional) {
      // The origin's own date says when the response was made, and not when its content changed.
      const { etag, lastModified } = policy.validators
      const dated = received.headers.has('last-modified') ? lastModified : undefined
      response = notModified(request, response, { etag, lastModified: dated }) ?? response
    }
    response = markIfPrivate(response, policy, demands, settings)
    return withCacheStatus(response, settings, storing ? `${parameters}; stored` : parameters)
  }

  /** Ends a call whose answer is not stored. `whole` tells whether it is what a plain GET gets. */
  async #giveUp(status: number, whole: boolean): Promise<void> {
    const { store, unshared } = this.#cache
    const { keyed, demands } = this.#exchange
    if (status >= 500) return this.#call.end(errorStatuses.has(status) ? 'error' : 'done')
    const isPart = demands.range && !(status === 200 && asksForAll(keyed.headers.get('range')))
    const isNews = whole && !isPart && status !== 304 && !unshared.wasJustAdded(this.#exchange)
    // The origin has replaced what is stored, unless this answer is for one user only.
    const personal = demands.cookie || demands.authorization || demands.mayBeCredentials
    const replaces = this.#stored?.invalidated === false && !personal
    if ((isNews || replaces) && !this.#call.untypical) {
      if (isNews) unshared.add(this.#exchange)
      if (replaces) await store.invalidate(keyed)
    }
    this.#call.end('done')
  }

  async #recover(error: unknown): Promise<ResponseInterface> {
    const { request } = this.#exchange
    const stored = this.#stored
    // A refusal counts even where the app distrusts it: it may have been the guard's.
    const status = refusalStatus(error) ?? judgeError(error, request).status
    const left = this.#call.role !== 'background' && isDisconnect(error, request.context.signal)
    if (status < 500) await this.#giveUp(status, request.method === 'GET')
    else this.#call.end(left ? 'done' : 'unreachable')
    if (status < 500 || left || stored === undefined) throw error

    if (await this.#mayStandIn(stored, 'unreachable')) {
      report(
        this.#cache.settings,
        request,
        '{method} {path} failed, so the cached copy stays in use',
        error,
      )
      return stored.answer(this.#exchange, `${this.#reason}; detail=unreachable`)
    }
    // RFC 9111, section 5.2.2.2.
    if (status !== 502 || stored.policy.staleness === 'allowed') throw error
    throw new HttpError(504, 'The server is not available right now', undefined, {
      cause: error,
    })
  }
}

/** Asks the next handler, about `stored` if there is one. It ends the call and uses or drops `stored`. */
export async function forward(
  cache: Cache,
  exchange: Exchange,
  call: InwardCall,
  stored: Stored | undefined,
): Promise<ResponseInterface> {
  try {
    return await new Forwarding(cache, exchange, call, stored).run()
  } catch (error) {
    stored?.drop()
    call.end('done')
    throw error
  }
}
