import type { Counter } from '@tenon/store-interface'

/** A value and when it ends, in milliseconds since 1970; `Infinity` if it never does. */
export interface Entry {
  readonly value: string
  readonly expiresAt: number
}

/** What a write makes of a key's live entry, and what it answers. A store applies it atomically. */
export type Change<Result> = (
  entry: Entry | undefined,
  now: number,
) => readonly [next: Entry | undefined, result: Result]

export function ifLive(entry: Entry | undefined, now: number): Entry | undefined {
  return entry !== undefined && entry.expiresAt > now ? entry : undefined
}

function checkTtl(ttl: number): number {
  if (Number.isFinite(ttl) && ttl > 0) return ttl
  throw new RangeError(`A ttl is a positive number of milliseconds; got ${String(ttl)}`)
}

function createEntry(value: string, ttl: number | undefined, now: number): Entry {
  if (typeof value !== 'string') {
    throw new TypeError(`A stored value is a string, not ${typeof value}; use JSON.stringify()`)
  }
  return { value, expiresAt: ttl === undefined ? Infinity : now + checkTtl(ttl) }
}

export function setting(value: string, ttl: number | undefined): Change<void> {
  return (_, now) => [createEntry(value, ttl, now), undefined]
}

export const deleting: Change<boolean> = (entry) => [undefined, entry !== undefined]

export function swapping(
  expected: string | undefined,
  next: string | undefined,
  ttl: number | undefined,
): Change<boolean> {
  return (entry, now) => {
    if (entry?.value !== expected) return [entry, false]
    return [next === undefined ? undefined : createEntry(next, ttl, now), true]
  }
}

export function incrementing(ttl: number): Change<Counter> {
  return (entry, now) => {
    checkTtl(ttl)
    if (entry === undefined) return [createEntry('1', ttl, now), { count: 1, ttl }]
    if (!/^(?:0|-?[1-9]\d{0,14})$/.test(entry.value)) {
      throw new TypeError(
        'Cannot increment a key that holds no count; give the counter its own key',
      )
    }
    const count = Number(entry.value) + 1
    const { expiresAt } = entry
    return [
      { value: String(count), expiresAt },
      { count, ttl: expiresAt - now },
    ]
  }
}
