import { afterEach, expect, test, vi } from 'vitest'
import { getSession, readSession, type Session } from './index.ts'
import { cookieOf, createRemoteStore, createSite } from './test-support/site.ts'

afterEach(() => void vi.useRealTimers())

const increment = (session: Session) => session.set('count', session.get('count', 0) + 1)

/** Two processes on one store, and a session that only the first has used so far. */
async function setUp(options = {}) {
  const remote = createRemoteStore()
  const [one, two] = [1, 2].map(() => createSite({ store: remote.store, ...options }))
  const cookie = await one.start()
  await one.edit(cookie, increment)
  async function callsOf(request: () => Promise<unknown>) {
    remote.calls.length = 0
    await request()
    return remote.calls.join(' ')
  }
  return { remote, one, two, cookie, callsOf }
}

test('a session that stays with one process is locked with no read', async () => {
  const { one, cookie, callsOf } = await setUp()
  expect(await callsOf(() => one.edit(cookie, increment))).toBe('swap swap')
  expect(await callsOf(() => one.edit(cookie, (session) => session.get('user')))).toBe('swap swap')
  expect(await callsOf(() => one.read(cookie))).toBe('get')
})

test('a session that moves between processes costs one wrong guess, and loses no write', async () => {
  const { one, two, cookie, callsOf } = await setUp()
  const calls = []
  for (const site of [two, one, two, one, two]) {
    calls.push(await callsOf(() => site.edit(cookie, increment)))
  }
  const usual = 'get swap swap'
  expect(calls).toEqual([usual, `swap ${usual}`, usual, usual, usual])
  expect(await one.read(cookie, 'count')).toBe(6)
})

test('a request that has read the session does not read it again to lock it', async () => {
  const { two, cookie, callsOf } = await setUp()
  const readThenOpen = (request) => readSession(request).then(() => getSession(request))
  expect(await callsOf(() => two.send(cookie, readThenOpen))).toBe('get swap swap')
})

test("another process's lock, logout and new id count at once", async () => {
  const userOf = async (site, cookie) => {
    let user
    const { status } = await site.edit(cookie, (session) => (user = session.get('user')))
    return [status, user]
  }
  const locked = await setUp({ lockWaitMs: 0 })
  await locked.two.hold(locked.cookie, () => {})
  expect(await userOf(locked.one, locked.cookie)).toEqual([503, undefined])

  for (const end of ['destroy', 'regenerate']) {
    const { one, two, cookie } = await setUp()
    await two.edit(cookie, (session) => session[end]())
    expect(await userOf(one, cookie)).toEqual([200, undefined])
  }
})

test('a session ends on time, even in a store that keeps it longer', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const { remote, one, cookie } = await setUp({ idleMs: 1000 })
  const key = `session:${cookie.split('.')[1]}`
  await remote.inner.set(key, remote.inner.get(key))
  vi.advanceTimersByTime(1000)
  const response = await one.edit(cookie, increment)
  expect(await one.read(cookieOf(response), 'count')).toBe(1)
})

test('a guessed lock that a frozen store takes late is taken back', async () => {
  const { remote, one, two, cookie } = await setUp({ storeTimeoutMs: 20, lockWaitMs: 0 })
  remote.freeze()
  expect((await one.edit(cookie, increment)).status).toBe(503)
  remote.thaw()
  await new Promise(setImmediate)
  expect((await two.edit(cookie, increment)).status).toBe(200)
  expect(await one.read(cookie, 'count')).toBe(2)
})

test('a value changed in place by a request that fails reaches no later request', async () => {
  const { one, cookie } = await setUp()
  await one.edit(cookie, (session) => session.set('cart', [1]))
  await one.edit(cookie, (session) => {
    session.get('cart').push(2)
    throw new Error('failed')
  })
  await one.edit(cookie, (session) => session.get('cart').push(3))
  expect(await one.read(cookie, 'cart')).toEqual([1, 3])
})
