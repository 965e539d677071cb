import { randomUUID } from 'node:crypto'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { cc, site } from '../../../middleware/http-cache/src/test-support/site.ts'
import { redisStore } from './index.ts'
import { sharedRedis } from './test-support/connections.ts'
import { redisServer } from './test-support/redis-server.ts'

describe.skipIf(!redisServer)('a cache hit', () => {
  const { redis } = sharedRedis()

  /** A cache that holds a page, with a stopped clock for the lease on its copy of the purge log. */
  async function filledSite(headers = {}) {
    let [commands, roundTrips] = [0, 0]
    // A command that is sent after another's reply starts a further round trip.
    async function evaluate(...args) {
      commands++
      const trip = roundTrips + 1
      const reply = await redis.evaluate(...args)
      roundTrips = Math.max(roundTrips, trip)
      return reply
    }
    const store = redisStore({ evaluate }, { prefix: `${randomUUID()}:` })
    const { get, settled } = site(cc('max-age=60', headers), { store })
    await get({ 'accept-language': 'de' })
    await get({ 'accept-language': 'fr' })
    await settled()
    let now = performance.now()
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now)
    onTestFinished(() => clock.mockRestore())

    return async function costOf({ hits, afterMs }) {
      now += afterMs
      commands = roundTrips = 0
      const all = Array.from({ length: hits }, () => get({ 'accept-language': 'de' }))
      for (const { verdict } of await Promise.all(all)) expect(verdict).toMatch(/^hit/)
      return { commands, roundTrips }
    }
  }

  test.each([{}, { vary: 'Accept-Language' }])('is one round trip, with %j', async (headers) => {
    const costOf = await filledSite(headers)
    // The purge log is read beside the lookup, and then not for 25 ms.
    expect(await costOf({ hits: 1, afterMs: 30 })).toEqual({ commands: 2, roundTrips: 1 })
    expect(await costOf({ hits: 1, afterMs: 20 })).toEqual({ commands: 1, roundTrips: 1 })
    expect(await costOf({ hits: 10, afterMs: 30 })).toEqual({ commands: 11, roundTrips: 1 })
  })
})
