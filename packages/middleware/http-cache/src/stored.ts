import { toHeadResponse } from '@tenon/message/adapter'
import { cancelBody } from '@tenon/message/middleware'
import type { ResponseInterface } from '@tenon/message-interface'
import type { CacheEntry, CacheTiming } from '@tenon/store-interface'
import { type Exchange, withCacheStatus } from './exchange.ts'
import type { Settings } from './options.ts'
import { notModified, selectRange } from './partial.ts'
import { currentAge, type Policy, readPolicy } from './policy.ts'
import { groupsOf } from './purging/groups.ts'
import type { PurgeIndex } from './purging/purge-index.ts'
import { type Failure, judge, mayStandIn, type Verdict } from './reuse.ts'

function isPlain({ request, demands }: Exchange): boolean {
  return !demands.conditional && !demands.range && request.method === 'GET'
}

/** What a request gets of a whole response: all of it, a 304, a range or the headers. */
export function tailor(
  { request, demands }: Exchange,
  whole: ResponseInterface,
  { validators }: Policy,
): ResponseInterface {
  const unchanged = demands.conditional ? notModified(request, whole, validators) : undefined
  if (unchanged !== undefined) return unchanged
  if (request.method === 'HEAD') return toHeadResponse(whole)
  return demands.range ? selectRange(request, whole) : whole
}

/** An entry of the store, with what has been worked out about it. Its holder answers with it or drops it. */
export class Stored {
  readonly response: ResponseInterface
  readonly invalidated: boolean
  readonly policy: Policy
  /** How far the purge log had been read when it last named no purge of this entry. */
  clearedAt: string | undefined
  #groups: string[] | undefined
  #clearedUrl: string | undefined
  readonly #timing: CacheTiming
  readonly #settings: Settings
  /** A hit changes only when its `Age` does, so one object serves a whole second. */
  #hit: ResponseInterface | undefined
  #hitAge = -1

  constructor({ response, timing, invalidated }: CacheEntry, settings: Settings) {
    this.response = response
    this.invalidated = invalidated
    this.policy = readPolicy(response, timing, settings)
    this.#timing = timing
    this.#settings = settings
  }

  isPurged(url: string, index: PurgeIndex): boolean {
    const { position } = index
    if (position === undefined) return false
    if (position === this.clearedAt && url === this.#clearedUrl) return false
    const groups = (): string[] => (this.#groups ??= groupsOf(this.response.headers))
    if (index.covers(url, groups, this.#timing)) return true
    this.clearedAt = position
    this.#clearedUrl = url
    return false
  }

  judge({ demands }: Exchange, age = currentAge(this.policy)): Verdict {
    return this.invalidated ? 'stale' : judge(this.policy, demands, age)
  }

  mayStandIn({ demands }: Exchange, failure: Failure): boolean {
    const age = currentAge(this.policy)
    return !this.invalidated && mayStandIn(this.policy, demands, age, failure, this.#settings)
  }

  hit(exchange: Exchange, age: number): ResponseInterface {
    if (!isPlain(exchange)) return this.answer(exchange, 'hit', age)
    if (Math.floor(age) === this.#hitAge) return (this.#hit ??= this.answer(exchange, 'hit', age))
    // Most entries of a large cache are not asked for twice in a second, and a copy kept for each would only age.
    this.#hit = undefined
    this.#hitAge = Math.floor(age)
    return this.answer(exchange, 'hit', age)
  }

  answer(exchange: Exchange, parameters: string, age = currentAge(this.policy)): ResponseInterface {
    const seconds = Math.floor(age)
    const aged = this.response.withHeader('age', String(seconds))
    const status = `${parameters}; ttl=${Math.floor(this.policy.lifetime) - seconds}`
    return withCacheStatus(tailor(exchange, aged, this.policy), this.#settings, status)
  }

  drop(): void {
    cancelBody(this.response.body)
  }
}
