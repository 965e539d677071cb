import { memoryKeyValue } from '@tenon/key-value'
import { createRequest, text } from '@tenon/message'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { getSession, type Session } from './index.ts'
import { cookieOf, createGate, createRemoteStore, createSite } from './test-support/site.ts'

afterEach(() => void vi.useRealTimers())

const rename = (user: string) => (session: Session) => session.set('user', user)

describe('the lock', () => {
  test('200 parallel increments lose none, and do not flood the store', async () => {
    const { store, calls } = createRemoteStore()
    const site = createSite({ store })
    const cookie = await site.start()
    const increment = async (session: Session) => {
      const count = session.get('count', 0)
      await new Promise(setImmediate)
      session.set('count', count + 1)
    }
    await Promise.all(Array.from({ length: 200 }, () => site.edit(cookie, increment)))
    expect(await site.read(cookie, 'count')).toBe(200)
    expect(calls.length).toBeLessThan(200 * 10)
  })

  test('the wait is bounded, a reader does not wait, and other sessions go on', async () => {
    const site = createSite({ lockWaitMs: 20, lockLeaseMs: 600_000 })
    const [cookie, other] = [await site.start(), await site.start()]
    const holder = await site.hold(cookie, rename('bob'))
    const refused = await site.edit(cookie, rename('eve'))
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1'])
    expect(await site.read(cookie)).toBe('ada')
    expect((await site.edit(other, rename('eve'))).status).toBe(200)
    await holder.end()
    expect(await site.read(cookie)).toBe('bob')
  })

  test('close saves and releases it early', async () => {
    const site = createSite({ lockWaitMs: 0 })
    const cookie = await site.start()
    await site.edit(cookie, async (session) => {
      session.set('user', 'bob')
      await session.close()
      await site.edit(cookie, (next) => next.set('user', `${next.get('user', '')} and eve`))
    })
    expect(await site.read(cookie)).toBe('bob and eve')
  })

  test('a client that leaves stops waiting', async () => {
    const site = createSite({ lockWaitMs: 600_000, lockLeaseMs: 600_000 })
    const cookie = await site.start()
    await site.hold(cookie, () => {})
    const client = new AbortController()
    const request = createRequest('/', { headers: { cookie }, context: { signal: client.signal } })
    const waiting = site.middleware.process(request, {
      handle: (inner) => getSession(inner).then(() => text('')),
    })
    client.abort(new Error('gone'))
    await expect(waiting).rejects.toThrow('gone')
  })

  test('a holder whose lease ran out cannot overwrite a newer session', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const store = memoryKeyValue()
    const [one, two] = [createSite({ store }), createSite({ store })]
    const cookie = await one.start()
    const stale = await one.hold(cookie, rename('stale'))
    vi.advanceTimersByTime(15_000)
    const newer = await two.hold(cookie, rename('newer'))
    expect((await stale.end()).status).toBe(409)
    expect((await newer.end()).status).toBe(200)
    expect(await one.read(cookie)).toBe('newer')
  })

  test('past its lease it still saves, if others have only read', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const site = createSite()
    const cookie = await site.start()
    const slow = await site.hold(cookie, rename('bob'))
    vi.advanceTimersByTime(120_000)
    await site.read(cookie)
    expect((await slow.end()).status).toBe(200)
    expect(await site.read(cookie)).toBe('bob')
  })
})

describe('logins and logouts', () => {
  test.each([
    ['writes', rename('bob')],
    ['regenerates', (session: Session) => session.regenerate()],
    ['only reads', () => {}],
  ])('a slow request that %s after a logout leaves the session gone', async (_, change) => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const site = createSite()
    const cookie = await site.start()
    const slow = await site.hold(cookie, change)
    vi.advanceTimersByTime(15_000)
    await site.edit(cookie, (session) => session.destroy())
    expect(cookieOf(await slow.end())).toBeUndefined()
    expect(await site.read(cookie)).toBeUndefined()
  })

  test.each([
    ['reads', () => {}, 200],
    ['writes', rename('eve'), 409],
    ['regenerates', (session: Session) => session.regenerate(), 409],
    ['logs out', (session: Session) => session.destroy(), 409],
  ])('a request that %s with a just-replaced id spoils no login', async (_, change, status) => {
    const site = createSite()
    const old = await site.start()
    const login = await site.hold(old, (session) => {
      session.regenerate()
      session.set('role', 'admin')
    })
    const roles: unknown[] = []
    const parallel = site.edit(old, (session) => (roles.push(session.get('role')), change(session)))
    const fresh = cookieOf(await login.end())
    const other = await parallel
    expect([other.status, cookieOf(other), roles]).toEqual([status, undefined, [undefined]])
    expect([await site.read(fresh, 'role'), await site.read(old, 'role')]).toEqual([
      'admin',
      undefined,
    ])
  })

  test('a request counts as parallel by its arrival; a later one starts afresh', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'] })
    const site = createSite()
    const old = await site.start()
    const upload = createGate()
    const slow = site.send(old, (request) =>
      upload.opened.then(() => getSession(request)).then(rename('eve')),
    )
    await site.edit(old, (session) => session.regenerate())
    vi.advanceTimersByTime(60_000)
    upload.open()
    expect((await slow).status).toBe(409)
    expect(await site.read(cookieOf(await site.edit(old, rename('eve'))))).toBe('eve')
  })
})
