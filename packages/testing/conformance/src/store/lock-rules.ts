import { equal } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { times } from '../kit/trial.ts'
import { page, type StoreSubject } from './store-subject.ts'

export const lockRules: Rules<StoreSubject> = {
  async 'lock: refuses another request at once'({ store, peer, request }, trial) {
    equal('the first lock', await store.lock(request()), true)
    for (const other of [request(), request({ 'x-a': '1' }).withMethod('HEAD')]) {
      const what = 'lock by another request for the same URL'
      equal(what, await trial.within(what, peer.lock(other)), false)
    }
  },

  async 'lock: its holder gets true again'({ store, request }) {
    const holder = request()
    equal('two locks in a row', [await store.lock(holder), await store.lock(holder)], [true, true])
    await store.unlock(holder)
    equal('isLocked after one unlock', await store.isLocked(holder), false)
  },

  async 'lock: of many at once, exactly one wins'({ store, peer, request }) {
    const results = await Promise.all(
      times(10, async (n) => (n % 2 ? peer : store).lock(request())),
    )
    equal('the winners among 10', results.filter(Boolean).length, 1)
  },

  async 'lock: covers one key, as isLocked tells anyone'({ store, peer, request }) {
    equal('isLocked before lock', await peer.isLocked(request()), false)
    await store.lock(request())
    equal('isLocked after lock', await peer.isLocked(request()), true)
    equal('isLocked of another URL', await peer.isLocked(request().withPath('/other')), false)
    equal('lock of another URL', await peer.lock(request().withPath('/other')), true)
  },

  async 'lock: stops no lookup or write'({ store, peer, request, stored }, trial) {
    await store.lock(request())
    await trial.within('write under a lock', peer.write(request(), page('a')))
    equal('the entry', await trial.within('lookup under a lock', stored(request())), 'a')
  },

  async 'unlock: only the very request that holds the lock releases it'({ store, request }) {
    const holder = request()
    equal('unlock before lock', await store.unlock(holder), false)
    await store.lock(holder)
    const copy = holder.withHeader('x-a', '1')
    await store.lock(copy)
    equal('unlock by a copy of the holder', await store.unlock(copy), false)
    equal('isLocked after that', await store.isLocked(holder), true)
    equal('unlock by the holder', await store.unlock(holder), true)
    equal('lock by the next request', await store.lock(request()), true)
    equal('unlock by the former holder', await store.unlock(holder), false)
    equal('isLocked after that', await store.isLocked(holder), true)
  },

  async "cleanup: releases this instance's locks, and no others"({ store, peer, request }) {
    const other = request().withPath('/other')
    await store.lock(request())
    await peer.lock(other)
    await store.cleanup()
    equal('isLocked, of its own lock', await peer.isLocked(request()), false)
    equal("isLocked, of the peer's lock", await peer.isLocked(other), peer !== store)
  },

  async 'cleanup: leaves the store usable, with its live entries'({ store, request, stored }) {
    await store.write(request(), page('before'))
    await store.cleanup()
    equal('an entry from before', await stored(request()), 'before')
    await store.write(request(), page('after'))
    equal('an entry from after', await stored(request()), 'after')
    equal('lock', await store.lock(request()), true)
  },
}
