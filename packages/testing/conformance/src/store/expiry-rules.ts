import { equal } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { pause, type Trial } from '../kit/trial.ts'
import { type KeyValueSubject, longTtl } from './value-rules.ts'

// No rule expects a value with this ttl to be there still: on a busy machine it may not be.
const shortTtl = 100

/** Waits, by the store's own clock and without touching them, until all short ttls have run out. */
async function outliveShortTtls({ store, key }: KeyValueSubject, trial: Trial): Promise<void> {
  await store.set(`${key}:clock`, 'running', shortTtl * 1.5)
  await pause(shortTtl * 1.5)
  await trial.until('a value past its ttl', () => store.get(`${key}:clock`), undefined)
}

export const expiryRules: Rules<KeyValueSubject> = {
  async 'expiry: a value ends after its ttl, however often it is read'({ store, key }, trial) {
    await store.set(key, 'a', shortTtl)
    await trial.until('a value that is read again and again', () => store.get(key), undefined)
  },

  async 'expiry: a ttl need not be a whole number'({ store, key }) {
    await store.set(key, 'a', longTtl + 0.5)
    equal('swap', await store.swap(key, 'a', 'b', longTtl + 0.5), true)
    equal('increment', (await store.increment(`${key}:count`, longTtl + 0.5)).count, 1)
  },

  async 'expiry: a ttl of months holds'(subject, trial) {
    const { store, key } = subject
    trial.defer(() => store.delete(key))
    // Beyond 2^31 ms, where a timer fires at once.
    await store.set(key, 'a', 90 * 86_400_000)
    await outliveShortTtls(subject, trial)
    equal('a value with a ttl of 90 days', await store.get(key), 'a')
  },

  async 'expiry: an expired value is absent for every member'(subject, trial) {
    const { store, key } = subject
    for (const n of [1, 2, 3, 4]) await store.set(key + n, '7', shortTtl)
    await outliveShortTtls(subject, trial)
    equal('delete', await store.delete(key + 1), false)
    equal('swap from the old value', await store.swap(key + 2, '7', 'b', longTtl), false)
    equal('swap from absent', await store.swap(key + 3, undefined, 'b', longTtl), true)
    equal('increment', (await store.increment(key + 4, longTtl)).count, 1)
  },

  async 'expiry: set ends the earlier expiry'(subject, trial) {
    const { store, key } = subject
    trial.defer(() => store.delete(key + 1))
    for (const [n, ttl] of [undefined, longTtl].entries()) {
      await store.set(key + (n + 1), 'old', shortTtl)
      await store.set(key + (n + 1), 'new', ttl)
    }
    await outliveShortTtls(subject, trial)
    equal('a value set again with no ttl', await store.get(key + 1), 'new')
    equal('a value set again with a longer ttl', await store.get(key + 2), 'new')
  },

  async 'expiry: a swap that succeeds applies its ttl as set does'(subject, trial) {
    const { store, key } = subject
    trial.defer(() => store.delete(key + 2))
    await store.set(key + 1, 'old', longTtl)
    await store.swap(key + 1, 'old', 'new', shortTtl)
    await store.set(key + 2, 'old', shortTtl)
    if (!(await store.swap(key + 2, 'old', 'new'))) await store.swap(key + 2, undefined, 'new')
    await outliveShortTtls(subject, trial)
    equal('a value swapped in with a short ttl', await store.get(key + 1), undefined)
    equal('a value swapped in with no ttl', await store.get(key + 2), 'new')
  },

  async 'expiry: a swap that fails leaves the expiry alone'(subject, trial) {
    const { store, key } = subject
    await store.set(key, 'a', longTtl)
    await store.swap(key, 'other', 'b', shortTtl)
    await outliveShortTtls(subject, trial)
    equal('the value', await store.get(key), 'a')
  },

  async 'expiry: a counter starts again after its ttl, however busy'({ store, key }, trial) {
    await store.increment(key, shortTtl)
    await trial.until('the count', async () => (await store.increment(key, shortTtl)).count, 1)
  },
}
