import type { KeyValueStore } from '@tenon/store-interface'
import { storeFailed } from './failures.ts'
import { LastSeen } from './last-seen.ts'
import type { Limits } from './options.ts'
import {
  formatRecord,
  parseRecord,
  type Replaced,
  revise,
  type SessionRecord,
  type Stored,
} from './record.ts'
import { TimedStore } from './timed-store.ts'

/** Longer than any request that was under way when the id was replaced. */
const replacedTtlMs = 3_600_000
const maxTouchIntervalMs = 60_000

export type Found = Stored | Replaced | undefined

export const isStored = (found: Found): found is Stored => found !== undefined && 'record' in found

type How = 'swap' | 'swapBack'

const keyOf = (id: string): string => `session:${id}`

/** Sessions in a key-value store. Every failure of the store becomes a 503, and never a miss. */
export class Records {
  readonly #store: TimedStore
  readonly #limits: Limits
  readonly #lastSeen = new LastSeen()

  constructor(store: KeyValueStore, limits: Limits) {
    this.#store = new TimedStore(store, limits.storeTimeoutMs)
    this.#limits = limits
  }

  async find(id: string): Promise<Found> {
    try {
      const text = await this.#store.get(keyOf(id))
      const found = this.#lastSeen.confirm(id, text) ?? this.#parse(id, text)
      return isStored(found) && this.#timeLeft(found.record) <= 0 ? undefined : found
    } catch (cause) {
      throw storeFailed(cause)
    }
  }

  /** What `find` would most likely give, with no call of the store. Good only as what a swap expects. */
  guess(id: string, isFresh: boolean): Stored | undefined {
    const stored = this.#lastSeen.guess(id, isFresh)
    return stored && this.#timeLeft(stored.record) > 0 ? stored : undefined
  }

  /** Restarts the idle time of a session that is only read, now and then. It disturbs no lock. */
  async touch({ id, text, record }: Stored): Promise<void> {
    const now = Date.now()
    if (now - record.usedAt < Math.min(this.#limits.idleMs / 10, maxTouchIntervalMs)) return
    // The read itself was good, and the next one will try again.
    await this.swap(id, text, { ...record, usedAt: now }).catch(() => {})
  }

  /** Writes a session if the store still holds `expected`. Gives it as stored, if it did. */
  async put(
    id: string,
    expected: string | undefined,
    record: SessionRecord,
    how: How = 'swap',
  ): Promise<Stored | undefined> {
    const stored = { id, text: formatRecord(record), record }
    const ttl = Math.max(this.#timeLeft(record), 1)
    try {
      if (!(await this.#store[how](keyOf(id), expected, stored.text, ttl))) return undefined
    } catch (cause) {
      throw storeFailed(cause)
    }
    return this.#lastSeen.note(stored)
  }

  /** Writes `next`, which may end the session, if the store still holds `expected`. */
  async swap(
    id: string,
    expected: string,
    next: SessionRecord | Replaced | undefined,
    how: How = 'swap',
  ): Promise<boolean> {
    if (next && 'content' in next) return (await this.put(id, expected, next, how)) !== undefined
    this.#lastSeen.forget(id)
    try {
      return await this.#store[how](
        keyOf(id),
        expected,
        next && formatRecord(next),
        next && replacedTtlMs,
      )
    } catch (cause) {
      throw storeFailed(cause)
    }
  }

  /**
   * Sends a swap after one that failed, and does not wait. A store that was only frozen applies both
   * when it thaws, so that the request which was told 503 has changed nothing.
   */
  undo(id: string, written: SessionRecord | Replaced, before: SessionRecord | undefined): void {
    this.swap(id, formatRecord(written), before, 'swapBack').catch(() => {})
  }

  /** Puts a session back under its replaced id, if the store allows. The request has failed already. */
  async restore({ id, record }: Stored): Promise<void> {
    const found = await this.find(id).catch(() => undefined)
    if (found === undefined || isStored(found)) return
    await this.swap(id, formatRecord(found), revise(record)).catch(() => {})
  }

  #parse(id: string, text: string | undefined): Found {
    if (text === undefined) return undefined
    const record = parseRecord(keyOf(id), text)
    return 'replacedAt' in record ? record : this.#lastSeen.note({ id, text, record })
  }

  #timeLeft({ createdAt, usedAt, lockedUntil = 0 }: SessionRecord): number {
    const { idleMs, absoluteMs } = this.#limits
    return Math.min(Math.max(usedAt + idleMs, lockedUntil), createdAt + absoluteMs) - Date.now()
  }
}
