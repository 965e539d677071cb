import type { Awaitable } from '@tenon/message-interface'

/** The state of a counter. */
export interface Counter {
  /** Its value, with the increment that returned it. */
  readonly count: number
  /** The milliseconds left until it expires. */
  readonly ttl: number
}

/**
 * Keeps strings under string keys, for sessions, rate limits and the like.
 *
 * Keys and values are any text, and come back exactly as they went in. A `ttl` is a positive number
 * of milliseconds; without one, a value does not expire. An expired value is absent for every member.
 *
 * Each member is atomic among all who share the store, in any process. When its storage fails, the
 * implementer throws or rejects: it never passes a failure off as an absent value.
 */
export interface KeyValueStore {
  /** The value, or `undefined` if there is none. Reading does not extend its life. */
  get(key: string): Awaitable<string | undefined>

  /** Sets the value. Its earlier expiry no longer holds. */
  set(key: string, value: string, ttl?: number): Awaitable<void>

  /** Removes the value, and says whether there was one. */
  delete(key: string): Awaitable<boolean>

  /**
   * Sets the value to `next` only if it is `expected` now, and says whether it did.
   *
   * `undefined` means absent on both sides, so this also creates only what is missing, and deletes
   * only what is unchanged. On success `ttl` applies as in `set`; on failure nothing changes.
   */
  swap(
    key: string,
    expected: string | undefined,
    next: string | undefined,
    ttl?: number,
  ): Awaitable<boolean>

  /**
   * Adds one to a counter. An absent one starts at 1 and expires after `ttl`; later increments leave
   * its expiry alone. `get` gives the count in decimal. Fails if the key holds anything but a count.
   */
  increment(key: string, ttl: number): Awaitable<Counter>
}
