import type { KeyValueStore } from '@tenon/store-interface'
import { afterAll } from 'vitest'
import { keyValueStoreContract } from '../index.ts'
import { prove } from '../test-support/prove.ts'

// A stall of the machine must not count as time, or a flaw could go unseen.
let now = 0
const clock = setInterval(() => (now += 10), 10)
afterAll(() => clearInterval(clock))

type Entries = Map<string, { value: string; ends: number }>

function keyValue(
  flaw?: string,
  entries: Entries = new Map(),
): KeyValueStore & { entries: Entries } {
  const id = (key: string) => (flaw === 'keys in one case' ? key.toLowerCase() : key)
  const live = (key: string) => {
    const entry = entries.get(id(key))
    return entry && entry.ends > now ? entry : undefined
  }
  const put = (key: string, value: string, ttl = Infinity) => {
    if (flaw === 'whole ttls only' && ttl % 1 > 0) throw new Error('Not an integer')
    const life = flaw === 'a 32-bit timer' && ttl > 2 ** 31 ? 1 : ttl
    entries.set(id(key), {
      value: flaw === 'trimmed values' ? value.trim() : value,
      ends: now + life,
    })
  }
  const left = (key: string) => (live(key) ? live(key)!.ends - now : undefined)
  return {
    entries,
    get(key) {
      if (flaw === 'reads that extend' && live(key)) live(key)!.ends = now + 60_000
      return flaw === 'inherited keys' && key in {} ? 'inherited' : live(key)?.value
    },
    set(key, value, ttl) {
      if (flaw === 'no overwriting' && live(key)) return
      put(key, value, flaw === 'set keeps the expiry' ? (left(key) ?? ttl) : ttl)
    },
    delete(key) {
      const found = flaw === 'expiry in get only' ? entries.has(key) : live(key) !== undefined
      entries.delete(id(key))
      return found || flaw === 'delete says true'
    },
    async swap(key, expected, next, ttl) {
      const value = live(key)?.value
      if (flaw === 'a gap in swap') await Promise.resolve()
      const same =
        flaw === 'empty is absent' ? (value ?? '') === (expected ?? '') : value === expected
      if (!same && flaw === 'a failed swap sets the ttl') put(key, value!, ttl)
      if (!same && flaw !== 'swap always sets') return false
      if (next === undefined) entries.delete(id(key))
      else put(key, next, flaw === 'swap keeps the expiry' ? left(key) : ttl)
      return true
    },
    async increment(key, ttl) {
      const value = live(key)?.value ?? (flaw === 'counts from 0' ? '-1' : '0')
      if (flaw === 'a gap in increment') await Promise.resolve()
      if (!/^-?\d+$/.test(value) && flaw !== 'counts anything') throw new Error('No count')
      const count = Number(value) + 1
      const life = flaw === 'increments that extend' ? ttl : (left(key) ?? ttl)
      put(key, String(count), flaw === 'counters for ever' ? Infinity : life)
      return { count, ttl: life }
    },
  }
}

prove<string>(
  (flaw, options) =>
    keyValueStoreContract(() => keyValue(flaw), {
      ...options,
      peer: (store) => keyValue(flaw, flaw === 'nothing shared' ? undefined : store.entries),
    }),
  {
    'get: gives undefined': ['inherited keys'],
    'set: replaces': ['no overwriting', 'nothing shared'],
    'set: any text is a value': ['trimmed values'],
    'set: any text is a key': ['keys in one case'],
    'delete:': ['delete says true'],
    'swap: sets': ['swap always sets'],
    'swap: undefined': ['empty is absent'],
    'swap: of many': ['a gap in swap'],
    'increment: counts': ['counts from 0'],
    'increment: many': ['a gap in increment'],
    'increment: fails': ['counts anything'],
    'increment: gives': ['increments that extend'],
    'expiry: a value ends': ['reads that extend'],
    'expiry: a ttl need not': ['whole ttls only'],
    'expiry: a ttl of months': ['a 32-bit timer'],
    'expiry: an expired': ['expiry in get only'],
    'expiry: set': ['set keeps the expiry'],
    'expiry: a swap that succeeds': ['swap keeps the expiry'],
    'expiry: a swap that fails': ['a failed swap sets the ttl'],
    'expiry: a counter': ['counters for ever'],
  },
)
