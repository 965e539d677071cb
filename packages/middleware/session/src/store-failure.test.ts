import { createRequest, stream } from '@tenon/message'
import { afterEach, expect, test, vi } from 'vitest'
import { getSession, type Session } from './index.ts'
import { cookieOf, createRemoteStore, createSite } from './test-support/site.ts'

afterEach(() => void vi.useRealTimers())

const nextTurn = () => new Promise(setImmediate)
const logIn = (session: Session) => {
  session.regenerate()
  session.set('user', 'root')
}

test('the response waits for a slow save', async () => {
  const remote = createRemoteStore()
  const site = createSite({ store: remote.store, storeTimeoutMs: 600_000 })
  remote.freeze()
  const answered = vi.fn()
  const started = site.start().finally(answered)
  await expect.poll(() => remote.calls).toEqual(['swap'])
  expect(answered).not.toHaveBeenCalled()
  remote.thaw()
  expect(await site.read(await started)).toBe('ada')
})

test('a store that is down gives a 503, not a stranger, and recovers', async () => {
  const remote = createRemoteStore()
  const site = createSite({ store: remote.store })
  const cookie = await site.start()
  remote.isDown = true
  const response = await site.edit(cookie, logIn)
  expect([response.status, cookieOf(response)]).toEqual([503, undefined])
  expect(await site.read(cookie)).toBe('status 503')
  remote.isDown = false
  expect(await site.read(cookie)).toBe('ada')
})

test('a failed save is an error even if nobody awaited close, and the body is cancelled', async () => {
  const remote = createRemoteStore()
  remote.isDown = true
  const cancel = vi.fn()
  const result = createSite({ store: remote.store }).middleware.process(createRequest(), {
    async handle(request) {
      const session = await getSession(request)
      session.set('user', 'ada')
      void session.close()
      return stream(new ReadableStream({ cancel }))
    },
  })
  await expect(result).rejects.toMatchObject({
    status: 503,
    cause: new Error('connection refused'),
  })
  expect(cancel).toHaveBeenCalledOnce()
})

test('all who wait for a frozen store get their 503 from one timeout', async () => {
  const remote = createRemoteStore()
  const site = createSite({ store: remote.store })
  const cookie = await site.start()
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  remote.freeze()
  const waiting = Promise.all(Array.from({ length: 50 }, () => site.edit(cookie, logIn)))
  await nextTurn()
  await vi.advanceTimersByTimeAsync(2000)
  expect(new Set((await waiting).map(({ status }) => status))).toEqual(new Set([503]))
})

// The calls are: read, lock, and save; or for a login read, lock, create, and retire the old id.
test.each([
  ['write', 1],
  ['write', 2],
  ['write', 3],
  ['login', 3],
  ['login', 4],
])('a %s whose call %i freezes has changed nothing after the thaw', async (kind, call) => {
  const remote = createRemoteStore()
  const site = createSite({ store: remote.store, storeTimeoutMs: 20, lockWaitMs: 0 })
  const cookie = await site.start()
  remote.calls.length = 0
  remote.onCall = () => {
    if (remote.calls.length === call) remote.freeze()
  }
  const response = await site.edit(cookie, kind === 'login' ? logIn : (s) => s.set('user', 'root'))
  expect([response.status, cookieOf(response)]).toEqual([503, undefined])
  remote.onCall = () => {}
  remote.thaw()
  await nextTurn()
  expect(await site.read(cookie)).toBe('ada')
  expect((await site.edit(cookie, logIn)).status).toBe(200)
})

test('every write that a frozen store has got is taken back, however many time out', async () => {
  const remote = createRemoteStore()
  const site = createSite({ store: remote.store, lockWaitMs: 0 })
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  const cookies = await Promise.all(Array.from({ length: 150 }, site.start))
  const held = await Promise.all(cookies.map((it) => site.hold(it, (s) => s.set('user', 'root'))))
  remote.freeze()
  const responses = Promise.all(held.map(({ end }) => end()))
  await nextTurn()
  await vi.advanceTimersByTimeAsync(2000)
  expect(new Set((await responses).map(({ status }) => status))).toEqual(new Set([503]))

  // What never reached the store needs no undo, so nothing piles up.
  remote.calls.length = 0
  const more = Promise.all(Array.from({ length: 50 }, site.start))
  await nextTurn()
  await vi.advanceTimersByTimeAsync(2000)
  await more
  expect(remote.calls.length).toBeLessThan(5)

  remote.thaw()
  await nextTurn()
  expect(new Set(await Promise.all(cookies.map((it) => site.read(it))))).toEqual(new Set(['ada']))
})
