import { checkOptions } from '@tenon/errors/options'
import type { Counter, KeyValueStore } from '@tenon/store-interface'
import { LRUCache } from 'lru-cache'
import {
  type Change,
  deleting,
  type Entry,
  ifLive,
  incrementing,
  setting,
  swapping,
} from './changes.ts'

/** Options of {@link memoryKeyValue}. */
export interface MemoryKeyValueOptions {
  /** The most memory to use. An entry counts as 200 bytes and 2 for each character. Default 64 MiB. */
  readonly maxSize?: number | undefined
}

const processLocalKey = Symbol.for('tenon.processLocal')
const bytesPerEntry = 200
/** A value that shrinks by up to this keeps its room, as a session does when its lock goes. */
const maxSpareBytes = 64

/** An entry, and the room that is counted for it. */
interface Slot {
  value: string
  expiresAt: number
  readonly size: number
}

class MemoryKeyValue implements KeyValueStore {
  readonly #entries: LRUCache<string, Slot>
  #earliestExpiry = Infinity
  #writesSinceSweep = 0

  constructor(maxSize: number) {
    this.#entries = new LRUCache({ maxSize: maxSize })
  }

  get(key: string): string | undefined {
    return ifLive(this.#entries.get(key), Date.now())?.value
  }

  set(key: string, value: string, ttl?: number): void {
    this.#apply(key, setting(value, ttl))
  }

  delete(key: string): boolean {
    return this.#apply(key, deleting)
  }

  swap(key: string, expected: string | undefined, next: string | undefined, ttl?: number): boolean {
    return this.#apply(key, swapping(expected, next, ttl))
  }

  increment(key: string, ttl: number): Counter {
    return this.#apply(key, incrementing(ttl))
  }

  #apply<Result>(key: string, change: Change<Result>): Result {
    const now = Date.now()
    const slot = this.#entries.get(key)
    const entry = ifLive(slot, now)
    const [next, result] = change(entry, now)
    if (next === undefined) this.#entries.delete(key)
    else if (next !== entry) this.#write(key, slot, next, now)
    return result
  }

  #write(key: string, slot: Slot | undefined, { value, expiresAt }: Entry, now: number): void {
    const size = bytesPerEntry + 2 * (key.length + value.length)
    const { maxSize } = this.#entries
    if (size > maxSize) {
      throw new RangeError(
        `memoryKeyValue: an entry of ${size} bytes does not fit in ${maxSize}; raise "maxSize"`,
      )
    }
    // Spaced by writes, a sweep costs each of them a few steps, and needs no timer.
    const paidFor = ++this.#writesSinceSweep >= this.#entries.size / 8
    const fits = slot !== undefined && size <= slot.size && slot.size - size <= maxSpareBytes
    // Before the sweep, which must not take this slot for expired.
    if (fits) {
      slot.value = value
      slot.expiresAt = expiresAt
    }
    if (paidFor && now >= this.#earliestExpiry) this.#sweep(now)
    if (!fits) this.#entries.set(key, { value, expiresAt, size }, { size })
    this.#earliestExpiry = Math.min(this.#earliestExpiry, expiresAt)
  }

  #sweep(now: number): void {
    const expired: string[] = []
    this.#earliestExpiry = Infinity
    this.#writesSinceSweep = 0
    this.#entries.forEach(({ expiresAt }, key) => {
      if (expiresAt <= now) expired.push(key)
      else this.#earliestExpiry = Math.min(this.#earliestExpiry, expiresAt)
    })
    for (const key of expired) this.#entries.delete(key)
  }
}

/**
 * A `KeyValueStore` in this process's memory. It answers synchronously and holds no timer. When it
 * is full, the entries that were used longest ago make room.
 *
 * @example
 * ```ts
 * app.use(sessions({ secret, store: memoryKeyValue({ maxSize: 256 * 1024 * 1024 }) }))
 * ```
 */
export function memoryKeyValue(options: MemoryKeyValueOptions = {}): KeyValueStore {
  checkOptions('memoryKeyValue', options, { maxSize: { min: 1, integer: true } })
  const store = new MemoryKeyValue(options.maxSize ?? 64 * 1024 * 1024)
  return Object.assign(store, { [processLocalKey]: true })
}

/** Whether a store came from {@link memoryKeyValue}, so that other processes cannot see into it. */
export function isProcessLocal(store: KeyValueStore): boolean {
  return processLocalKey in store
}
