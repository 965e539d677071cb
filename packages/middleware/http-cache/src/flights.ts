import { varyValues } from '@tenon/http-cache-store'
import type { RequestInterface } from '@tenon/message-interface'
import { normalizeKey } from './exchange.ts'
import type { Feed } from './feed.ts'
import { credentialsKey } from './private/credentials.ts'
import { withoutScheme } from './purging/marks.ts'
import type { Failure } from './reuse.ts'

/** `done` tells a waiter to look in the store, which may or may not have something for it. */
export type Outcome = 'done' | Failure

/** `slow` tells a waiter that the body is still coming, and that it should wait no longer. */
type News = Outcome | 'slow'

/** The calls inward that are under way for one URL. */
interface Traffic {
  readonly flights: Set<Flight>
  /** Those that others may wait for, by variant. */
  readonly joinable: Map<string, Flight>
  /** The header names that the URL's responses are known to vary on. */
  vary: readonly string[]
}

/** A purge concerns both schemes. */
const trafficName = (url: string): string => withoutScheme(normalizeKey(url))

function variantName(request: RequestInterface, vary: readonly string[]): string {
  // Waiters and joiners find a flight by this name alone, so it keeps credentials apart.
  const credentials = request.attribute(credentialsKey) ?? ''
  return `${request.url.slice(0, 5)}${credentials}\n${varyValues(vary, request.headers)}`
}

/**
 * One call inward, until its response is stored or known not to be. Waiters learn that it has ended
 * and then ask the store, or they join its feed. No stream passes between requests, which Workers
 * forbid, but only bytes.
 */
export class Flight {
  /** Whether the URL was invalidated or purged meanwhile, so that the response may be out of date. */
  outdated = false
  /** Set once the store has the whole response, and settles when it is written. */
  writing: Promise<void> | undefined
  /** Whether it holds the store's lock, or is about to. */
  locking = false
  /** Set if its body is slow, and others may read it as it comes. */
  feed: Feed | undefined
  readonly #request: RequestInterface
  readonly #traffic: Traffic
  readonly #onIdle: () => void
  readonly #waiters = new Set<(news: News) => void>()
  #name: string | undefined

  constructor(request: RequestInterface, traffic: Traffic, onIdle: () => void) {
    this.#request = request
    this.#traffic = traffic
    this.#onIdle = onIdle
    traffic.flights.add(this)
  }

  get awaited(): boolean {
    return this.#waiters.size > 0
  }

  get vary(): readonly string[] {
    return this.#traffic.vary
  }

  /** Whether another flight of this process has the store's lock, which covers all variants. */
  get lockedNearby(): boolean {
    return [...this.#traffic.joinable.values()].some((other) => other !== this && other.locking)
  }

  /** Lets requests for the same variant wait for this flight, unless they have one to wait for. */
  invite(vary: readonly string[] = this.vary): void {
    const { flights, joinable } = this.#traffic
    if (!flights.has(this)) return
    this.#traffic.vary = vary
    const name = variantName(this.#request, vary)
    if (joinable.has(name)) return
    this.withdraw()
    joinable.set((this.#name = name), this)
  }

  /** Gives `undefined` if the time runs out or the signal aborts. */
  wait(timeoutMs: number, signal: AbortSignal): Promise<News | undefined> {
    return new Promise((resolve) => {
      const wake = (news?: News): void => {
        clearTimeout(timer)
        signal.removeEventListener('abort', leave)
        this.#waiters.delete(wake)
        resolve(news)
      }
      const leave = (): void => wake()
      const timer = setTimeout(() => {
        // It may never end: a Worker can be stopped in the middle of a request.
        this.withdraw()
        wake()
      }, timeoutMs)
      signal.addEventListener('abort', leave)
      this.#waiters.add(wake)
    })
  }

  /** Sends the waiters to this feed. Without one, they no longer wait for this flight. */
  announce(feed: Feed | undefined): void {
    this.feed = feed
    if (feed === undefined) this.withdraw()
    for (const wake of this.#waiters) wake('slow')
  }

  end(outcome: Outcome): void {
    this.withdraw()
    const { flights } = this.#traffic
    if (flights.delete(this) && flights.size === 0) this.#onIdle()
    for (const wake of this.#waiters) wake(outcome)
  }

  /** Lets no more requests find it. */
  withdraw(): void {
    if (this.#name !== undefined) this.#traffic.joinable.delete(this.#name)
    this.#name = undefined
  }
}

/** The calls inward that this process has under way. */
export class Flights {
  readonly #byUrl = new Map<string, Traffic>()

  /** The flight that may bring this request its answer. `vary` is what the caller knows, if anything. */
  find(request: RequestInterface, vary: readonly string[] | undefined): Flight | undefined {
    const traffic = this.#byUrl.get(trafficName(request.url))
    return traffic?.joinable.get(variantName(request, vary ?? traffic.vary))
  }

  begin(request: RequestInterface): Flight {
    const url = trafficName(request.url)
    const traffic = this.#byUrl.get(url) ?? { flights: new Set(), joinable: new Map(), vary: [] }
    this.#byUrl.set(url, traffic)
    return new Flight(request, traffic, () => this.#byUrl.delete(url))
  }

  /** Keeps the URL's flights from writing. Gives the writes for which it is too late. */
  outdate(url: string): Promise<void>[] {
    const flights = [...(this.#byUrl.get(trafficName(url))?.flights ?? [])]
    for (const flight of flights) flight.outdated = true
    return flights.map(({ writing }) => writing).filter((writing) => writing !== undefined)
  }
}
