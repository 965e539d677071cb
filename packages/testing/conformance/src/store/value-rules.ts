import type { KeyValueStore } from '@tenon/store-interface'
import { check, equal, fails } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { show } from '../kit/show.ts'
import { times } from '../kit/trial.ts'

export interface KeyValueSubject {
  readonly store: KeyValueStore
  /** Another instance on the same storage, or the same one. */
  readonly peer: KeyValueStore
  /** A key, and a prefix for more, that no other case uses. */
  readonly key: string
}

/** A ttl that no case outlives. */
export const longTtl = 600_000

const texts = [
  '',
  ...' |a|A|a |a/b|a%2Fb|a_b|/../a|a\\b|a:b|*|{a}|"a"|007|1.0|null'.split('|'),
  ...'a\r\nb|a\nb|a\0b|\u00e9|e\u0301|\ufeffa|日本語|😀'.split('|'),
  `${'long'.repeat(500)}1`,
  `${'long'.repeat(500)}2`,
]

export const valueRules: Rules<KeyValueSubject> = {
  async 'get: gives undefined for a key that was never set'({ store, key }) {
    for (const absent of [key, '__proto__', 'constructor']) {
      equal(`get(${show(absent)})`, await store.get(absent), undefined)
    }
  },

  async 'set: replaces the value, for all who share the store'({ store, peer, key }) {
    for (const value of ['the first value', 'second']) {
      await store.set(key, value, longTtl)
      equal('get after set', await peer.get(key), value)
    }
  },

  async 'set: any text is a value, and comes back exactly'({ store, key }) {
    for (const value of [...texts, 'é'.repeat(50_000)]) {
      await store.set(key, value, longTtl)
      equal('get after set', await store.get(key), value)
    }
  },

  async 'set: any text is a key, apart from every other'({ store, key }) {
    for (const text of texts) await store.set(key + text, `of ${text}`, longTtl)
    for (const text of texts) {
      equal(`the key that ends in ${show(text)}`, await store.get(key + text), `of ${text}`)
    }
  },

  async 'delete: removes one value, and says whether there was one'({ store, peer, key }) {
    await store.set(key, '', longTtl)
    await store.set(`${key}:other`, 'kept', longTtl)
    equal('delete of an empty value', await peer.delete(key), true)
    equal('get after delete', await store.get(key), undefined)
    equal('a second delete', await store.delete(key), false)
    equal('another key', await store.get(`${key}:other`), 'kept')
  },

  async 'swap: sets the value only if it is the expected one'({ store, key }) {
    await store.set(key, 'a', longTtl)
    equal('swap from another value', await store.swap(key, 'A', 'b', longTtl), false)
    equal('get after a failed swap', await store.get(key), 'a')
    equal('swap from the value', await store.swap(key, 'a', 'b', longTtl), true)
    equal('get after swap', await store.get(key), 'b')
    equal('swap to the same value', await store.swap(key, 'b', 'b', longTtl), true)
  },

  async 'swap: undefined means absent on both sides, and empty text does not'({ store, key }) {
    equal('swap from empty text, when absent', await store.swap(key, '', 'a', longTtl), false)
    equal('swap from absent to absent', await store.swap(key, undefined, undefined), true)
    equal('swap that creates', await store.swap(key, undefined, '', longTtl), true)
    equal('swap that creates what is there', await store.swap(key, undefined, 'a', longTtl), false)
    equal('swap that deletes what has changed', await store.swap(key, 'a', undefined), false)
    equal('get after failed swaps', await store.get(key), '')
    equal('swap that deletes', await store.swap(key, '', undefined), true)
    equal('get after a swap that deletes', await store.get(key), undefined)
  },

  async 'swap: of many at once, exactly one wins'({ store, peer, key }) {
    for (const round of ['create', 'change']) {
      const before = await store.get(key)
      const results = await Promise.all(
        times(10, async (n) => (n % 2 ? peer : store).swap(key, before, round + n, longTtl)),
      )
      equal(`the winners among 10 that ${round} it`, results.filter(Boolean).length, 1)
      equal("the winner's value", await store.get(key), round + results.indexOf(true))
    }
  },

  async 'increment: counts from 1, and get gives the count in decimal'({ store, key }) {
    for (let count = 1; count <= 11; count++) {
      equal('the count', (await store.increment(key, longTtl)).count, count)
    }
    equal('get of a counter', await store.get(key), '11')
    await store.delete(key)
    equal('the count after delete', (await store.increment(key, longTtl)).count, 1)
  },

  async 'increment: many at once each get a count of their own'({ store, peer, key }) {
    const counters = await Promise.all(
      times(20, async (n) => (n % 2 ? peer : store).increment(key, longTtl)),
    )
    const counts = counters.map(({ count }) => count).sort((a, b) => a - b)
    const expected = times(20, (n) => n + 1)
    equal('the counts, sorted', counts, expected)
  },

  async 'increment: fails on anything but a count, and leaves it'({ store, key }) {
    for (const value of ['text', '', '1.5', '12 apples']) {
      await store.set(key, value, longTtl)
      await fails(`increment of ${show(value)}`, () => store.increment(key, longTtl))
      equal('get after a failed increment', await store.get(key), value)
    }
  },

  async 'increment: gives the time left, which later increments leave alone'({ store, key }) {
    for (const asked of [longTtl, longTtl * 10, 1, longTtl * 10]) {
      const { ttl } = await store.increment(key, asked)
      const holds = ttl > longTtl / 2 && ttl <= longTtl
      check(holds, `the ttl after increment(key, ${asked})`, `what is left of ${longTtl}`, ttl)
    }
  },
}
