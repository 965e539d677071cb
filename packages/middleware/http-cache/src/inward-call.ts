import { varyNames } from '@tenon/http-cache-store'
import { createResponse, originalUrl } from '@tenon/message'
import {
  bodySize,
  endToEndHeaders,
  isBodySource,
  isPromise,
  statedLength,
  outgoingKey,
} from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import type { CacheTiming } from '@tenon/store-interface'
import type { Cache } from './cache.ts'
import { type Exchange, report } from './exchange.ts'
import { Feed } from './feed.ts'
import type { Flight, Outcome } from './flights.ts'
import { couldPersonalize, hasUsedNonce, hasUsedSession } from './identity.ts'
import { Lifeline } from './lifeline.ts'
import type { Policy } from './policy.ts'
import { isMeantForSharing, isWorthStoring, mayShare, servesWaiters } from './reuse.ts'
import { Tee } from './tee.ts'

/** A leader is waited for, a background call has no client, and a lone call is neither. */
export type Role = 'lone' | 'leader' | 'background'

/**
 * An escaped letter, digit, `-`, `.` or `_`. Such a URL has the key of its plain spelling, yet many
 * origins answer it otherwise: stored, their 404 for `/%61bout` would replace `/about` for everyone.
 * An escaped `~` counts in the path only, since every browser's forms escape it in the query.
 */
const needlessEscape = /%(?:2[de]|3\d|[46][1-9a-f]|[57][\da]|5f)|^[^?]*%7e/i

export function isOddlySpelled(request: RequestInterface): boolean {
  return needlessEscape.test(originalUrl(request))
}

/** A body that takes longer is not waited for. A quicker one is, so that its failure costs one client only. */
const slowBodyMs = 100

/** No template renders these, so they will not ask for a session or a nonce halfway. */
const media =
  /^(?:audio\/|video\/|font\/|image\/(?!svg)|application\/(?:octet-stream|pdf|zip|wasm))/i

function statedSize({ body, headers }: ResponseInterface): number | undefined {
  return bodySize(body) ?? statedLength(headers)
}

/** A proxy further in drops the headers that `Connection` names, so the origin chose without them. */
function isKnownVariant(request: RequestInterface, response: ResponseInterface): boolean {
  const dropped = splitList(request.headers.get('connection')?.toLowerCase())
  return varyNames(response.headers)?.every((name) => !dropped.includes(name)) ?? false
}

/** What one call inward holds: its flight, its signal, perhaps the store's lock. `end` lets go of all. */
export class InwardCall {
  readonly role: Role
  readonly flight: Flight
  /** Settles once the call has let go. */
  readonly ended: Promise<void>
  readonly #cache: Cache
  readonly #exchange: Exchange
  /** Whether something further out has used the session. If so, the handler's use cannot be told. */
  readonly #sessionWasUsed: boolean
  #lifeline: Lifeline | undefined
  #onEnded: ((unlocked: Promise<void> | undefined) => void) | undefined
  #locked = false
  #unlocking: Promise<unknown> | undefined
  #slowTimer: ReturnType<typeof setTimeout> | undefined

  constructor(cache: Cache, exchange: Exchange, role: Role) {
    this.role = role
    this.flight = cache.flights.begin(exchange.keyed)
    this.ended = new Promise((resolve) => (this.#onEnded = resolve))
    this.#cache = cache
    this.#exchange = exchange
    this.#sessionWasUsed = hasUsedSession(exchange.request)
  }

  /** Whether its answer may differ from what the URL gives now, so that nothing follows from it. */
  get untypical(): boolean {
    const { request } = this.#exchange
    const { aborted } = this.#lifeline?.source ?? request.context.signal
    return this.flight.outdated || aborted || isOddlySpelled(request)
  }

  /** Says whether the call may go ahead; `false` means that another process has the lock. */
  async lock(): Promise<boolean> {
    if (this.flight.lockedNearby) return true
    this.flight.locking = true
    const taken = await this.#cache.store.lock(this.#exchange.keyed)
    this.#locked = taken === true
    return taken !== false
  }

  /** The request, with a signal that does not depend on one client if others depend on the call. */
  detach(request: RequestInterface): RequestInterface {
    return this.role === 'lone' ? request : request.withContext(this.#watch().asChanges())
  }

  /** Whether a response may go into the store. */
  accepts(response: ResponseInterface, policy: Policy): boolean {
    const { settings } = this.#cache
    const { demands, request } = this.#exchange
    return (
      isWorthStoring(policy) &&
      mayShare(policy, demands, settings) &&
      !this.#isPersonal(policy) &&
      (!settings.shared || !response.headers.has('set-cookie') || isMeantForSharing(policy)) &&
      isKnownVariant(request, response) &&
      (statedSize(response) ?? 0) <= settings.entryLimit &&
      !this.untypical
    )
  }

  /** Stores a response while its copy, which this returns, goes to the client. Then ends the call. */
  store(response: ResponseInterface, policy: Policy, timing: CacheTiming): ResponseInterface {
    const { settings, unshared } = this.#cache
    if (servesWaiters(policy, this.#exchange.demands)) unshared.delete(this.#exchange)
    else unshared.add(this.#exchange)
    this.flight.invite(varyNames(response.headers))

    const { body, status } = response
    const copies = isBodySource(body)
      ? new Tee(body, {
          size: statedSize(response),
          limit: settings.entryLimit,
          stallMs: settings.backgroundTimeoutMs,
          signal: this.#watch().source.signal,
          isPersonal: () => this.#isPersonal(policy),
          onClientGone: () => this.#watch().limit(),
          commit: () => this.#commit(policy),
        })
      : undefined
    if (copies === undefined) this.#commit(policy)
    const supplied = copies?.result.then((result) => {
      if (result === 'too-large' || result === 'refused') unshared.add(this.#exchange)
      return result === 'whole' || result === 'refused'
    })
    const headers = [...endToEndHeaders(response.headers)].filter(
      ([name]) => !policy.withheld.includes(name),
    )
    const copy = createResponse(copies?.forStore ?? body, { status, headers })
    if (copies !== undefined) {
      this.#slowTimer = setTimeout(() => this.#onSlow(copy, timing, copies), slowBodyMs)
    }
    this.#exchange.request.context.waitUntil(this.#write(copy, timing, supplied))
    return copies ? response.withBody(copies.forClient) : response
  }

  /** Only the first call counts. */
  end(outcome: Outcome): void {
    const onEnded = this.#onEnded
    if (onEnded === undefined) return
    this.#onEnded = undefined
    this.#lifeline?.release()
    clearTimeout(this.#slowTimer)
    const unlocked = this.#unlock()
    // A waiter that goes on to lead should find the lock free.
    if (unlocked) return onEnded(unlocked.then(() => this.flight.end(outcome)))
    this.flight.end(outcome)
    onEnded(undefined)
  }

  #unlock(): Promise<unknown> | undefined {
    const unlocked = this.#locked && this.#cache.store.unlock(this.#exchange.keyed)
    this.#locked = false
    return isPromise(unlocked) ? (this.#unlocking = unlocked) : this.#unlocking
  }

  /** Lets waiters have the body as it comes. Those of other processes cannot, so each makes a call. */
  #onSlow(copy: ResponseInterface, timing: CacheTiming, tee: Tee): void {
    const { request, keyed } = this.#exchange
    if (!tee.isJoinable || this.#cache.settings.store.headersToStore === undefined) return
    if (couldPersonalize(request) && !media.test(copy.headers.get('content-type') ?? '')) return
    void this.#unlock()
    // A lone call ends with its client, so nobody else can rely on it.
    if (this.role === 'lone') return this.flight.announce(undefined)
    try {
      this.flight.announce(new Feed(this.#cache, keyed, copy, timing, tee, this.#watch()))
    } catch (error) {
      report(
        this.#cache.settings,
        request,
        'The cache store failed in headersToStore() for {path}',
        error,
      )
    }
  }

  /** Whether the response may hold something of the request's session, or its nonce. */
  #isPersonal({ isPublic }: Policy): boolean {
    const { request } = this.#exchange
    return hasUsedNonce(request) || (hasUsedSession(request) && !(this.#sessionWasUsed && isPublic))
  }

  /** The whole response has come. Says whether the store may still have it. */
  #commit(policy: Policy): boolean {
    this.#lifeline?.complete()
    // A stream can ask for the session or the nonce long after its headers were accepted.
    if (this.#isPersonal(policy)) {
      this.#cache.unshared.add(this.#exchange)
      return false
    }
    if (!this.flight.outdated) this.flight.writing = this.ended
    return !this.flight.outdated
  }

  async #write(
    response: ResponseInterface,
    timing: CacheTiming,
    supplied: Promise<boolean> | undefined,
  ): Promise<void> {
    const { store, unshared } = this.#cache
    const { keyed } = this.#exchange
    try {
      const written = await store.write(keyed, response, timing, supplied)
      if (!written && (await supplied) !== false) unshared.add(this.#exchange)
    } finally {
      this.end('done')
    }
  }

  #watch(): Lifeline {
    if (this.#lifeline !== undefined) return this.#lifeline
    const { context } = this.#exchange.request
    const client = this.role === 'background' ? undefined : context
    const isAwaited = this.role === 'lone' ? undefined : () => this.flight.awaited
    const isOutgoing = this.#exchange.request.attribute(outgoingKey) !== undefined
    const { backgroundTimeoutMs } = this.#cache.settings
    this.#lifeline = new Lifeline(client, backgroundTimeoutMs, isOutgoing, isAwaited)
    // A handler that ignores its signal must not keep the lock.
    if (!this.#lifeline.source.aborted) this.#lifeline.source.watch(() => this.end('done'))
    context.waitUntil(this.ended)
    return this.#lifeline
  }
}
