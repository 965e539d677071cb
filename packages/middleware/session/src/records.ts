import type { KeyValueStore } from '@tenon/store-interface'
import { storeFailed } from './failures.ts'
import type { Limits } from './options.ts'
import { formatRecord, parseRecord, type Replaced, revise, type SessionRecord } from './record.ts'
import { TimedStore } from './timed-store.ts'

/** Longer than any request that was under way when the id was replaced. */
const replacedTtlMs = 3_600_000
const maxTouchIntervalMs = 60_000

/** A session as it was seen in the store. `text` is what a compare-and-set must still find. */
export interface Stored {
  readonly id: string
  readonly text: string
  readonly record: SessionRecord
}

export type Found = Stored | Replaced | undefined

export const isStored = (found: Found): found is Stored => found !== undefined && 'record' in found

const keyOf = (id: string): string => `session:${id}`

/** Sessions in a key-value store. Every failure of the store becomes a 503, and never a miss. */
export class Records {
  readonly #store: TimedStore
  readonly #limits: Limits

  constructor(store: KeyValueStore, limits: Limits) {
    this.#store = new TimedStore(store, limits.storeTimeoutMs)
    this.#limits = limits
  }

  async find(id: string): Promise<Found> {
    try {
      const text = await this.#store.get(keyOf(id))
      if (text === undefined) return undefined
      const record = parseRecord(keyOf(id), text)
      if ('replacedAt' in record) return record
      return this.#timeLeft(record) > 0 ? { id, text, record } : undefined
    } catch (cause) {
      throw storeFailed(cause)
    }
  }

  /** Restarts the idle time of a session that is only read, now and then. It disturbs no lock. */
  async touch({ id, text, record }: Stored): Promise<void> {
    const now = Date.now()
    if (now - record.usedAt < Math.min(this.#limits.idleMs / 10, maxTouchIntervalMs)) return
    // The read itself was good, and the next one will try again.
    await this.swap(id, text, { ...record, usedAt: now }).catch(() => {})
  }

  /** Writes `next` if the store still holds `expected`. */
  async swap(
    id: string,
    expected: string | undefined,
    next: SessionRecord | Replaced | undefined,
    how: 'swap' | 'swapBack' = 'swap',
  ): Promise<boolean> {
    const ttl = next && Math.max('replacedAt' in next ? replacedTtlMs : this.#timeLeft(next), 1)
    try {
      return await this.#store[how](keyOf(id), expected, next && formatRecord(next), ttl)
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

  #timeLeft({ createdAt, usedAt, lockedUntil = 0 }: SessionRecord): number {
    const { idleMs, absoluteMs } = this.#limits
    return Math.min(Math.max(usedAt + idleMs, lockedUntil), createdAt + absoluteMs) - Date.now()
  }
}
