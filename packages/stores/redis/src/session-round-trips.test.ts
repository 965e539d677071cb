import { createRequest, text } from '@tenon/message'
import { getSession, readSession, sessions } from '@tenon/session'
import { expect, onTestFinished, test, vi } from 'vitest'
import { connectRedis, redisKeyValue } from './index.ts'
import { redisServer, startRedis } from './test-support/redis-server.ts'

test.runIf(redisServer)('a session costs one round trip to read, and two to change', async () => {
  const { url, stop } = await startRedis()
  const redis = await connectRedis(url)
  onTestFinished(() => redis.close().then(stop))
  const evaluate = vi.spyOn(redis, 'evaluate')
  const options = { secret: 's'.repeat(32), store: redisKeyValue(redis), storeTimeoutMs: 60_000 }
  const [here, elsewhere] = [sessions(options), sessions(options)]

  let cookie
  async function roundTrips(middleware, use) {
    evaluate.mockClear()
    const response = await middleware.process(createRequest('/', { headers: { cookie } }), {
      handle: async (request) => text(String(await use(request))),
    })
    cookie ??= response.headers.get('set-cookie').split(';')[0]
    return evaluate.mock.calls.length
  }
  const change = async (request) => {
    const session = await getSession(request)
    session.set('count', session.get('count', 0) + 1)
  }

  expect({
    create: await roundTrips(here, change),
    unused: await roundTrips(here, () => {}),
    read: await roundTrips(here, readSession),
    change: await roundTrips(here, change),
    open: await roundTrips(here, getSession),
    changeElsewhere: await roundTrips(elsewhere, change),
  }).toEqual({ create: 1, unused: 0, read: 1, change: 2, open: 2, changeElsewhere: 3 })
})
