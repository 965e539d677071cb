import { readFileSync } from 'node:fs'
import { memoryKeyValue } from '@tenon/key-value'
import { sessionKey } from '@tenon/message/middleware'
import fc from 'fast-check'
import { beforeEach, expect, test, vi } from 'vitest'
import { getSession } from './index.ts'
import * as randomness from './random.ts'
import { cookieOf, createSite } from './test-support/site.ts'

const fixture = JSON.parse(
  readFileSync(new URL('../fixtures/version-1.json', import.meta.url), 'utf8'),
)
const entries = Object.entries<string>(fixture.entries)
const [key, sound] = entries[0]!
const record = JSON.parse(sound)
const [cookie, replacedCookie] = [`session=${fixture.cookie}`, `session=${fixture.replacedCookie}`]

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['Date'], now: fixture.now })
  return () => void vi.useRealTimers().restoreAllMocks()
})

async function siteWith(stored: [string, string][], options = {}) {
  const store = memoryKeyValue()
  for (const entry of stored) await store.set(...entry)
  return { store, ...createSite({ store, secret: fixture.secret, ...options }) }
}

/** What is logged for a request whose session is stored as this text, and what the store has then. */
async function open(text: string) {
  const { store, send } = await siteWith([[key, text]], { lockWaitMs: 0 })
  let outcome = 'opened'
  await send(cookie, (request) =>
    getSession(request).catch((error) => (outcome = `${error.status} ${error.cause.message}`)),
  )
  return { outcome, left: await store.get(key) }
}

test('the cookies and records of format 1 open, whole', async () => {
  const site = await siteWith(entries)
  const seen: unknown[] = []
  await site.send(cookie, async (request) => {
    const session = await getSession(request)
    seen.push(session.get('user'), session.get('cart'), session.getFlash('notice'))
    seen.push((await request.attribute(sessionKey)!.secret()).value)
  })
  expect(seen).toEqual(['Zoë', [1, 2], 'Saved', record.secret])
  expect((await site.edit(replacedCookie, (old) => old.set('a', 1))).status).toBe(409)
})

test('format 1 is what a login writes', async () => {
  const [oldId, id] = [replacedCookie, cookie].map((text) => text.split('.')[1])
  // In the order of use: a new session's id and secret, and those that the login gives it.
  const random = [oldId, '', id, record.secret]
  vi.spyOn(randomness, 'uniqueHex').mockReturnValue(record.revision)
  vi.spyOn(crypto, 'getRandomValues').mockImplementation(() =>
    Buffer.from(random.shift() ?? '', 'hex'),
  )
  vi.setSystemTime(record.createdAt)
  const site = await siteWith([], { lockLeaseMs: 500 })
  expect(cookieOf(await site.edit(undefined, (session) => session.set('user', 'Zoë')))).toBe(
    replacedCookie,
  )
  const login = await site.edit(replacedCookie, (session) => {
    session.regenerate()
    session.set('cart', [1, 2])
    session.flash('notice', 'Saved')
  })
  expect(cookieOf(login)).toBe(cookie)
  await site.hold(cookie, () => {})
  expect(entries.map(([name]) => [name, site.store.get(name)])).toEqual(entries)
})

test('a record of a later version is a 503 that says so, and is left as it is', async () => {
  const left = JSON.stringify({ ...record, version: 2 })
  const outcome = `503 "${key}" has format version 2; upgrade @tenon/session to read it`
  expect(await open(left)).toEqual({ outcome, left })
})

test('a damaged record is a 503 that names it, and is left as it is', async () => {
  const cut = fc.nat(sound.length - 1).map((length) => sound.slice(0, length))
  const changed = fc
    .tuple(fc.constantFrom(...Object.keys(record), 'replacedAt'), fc.constantFrom(null, true))
    .map(([name, value]) => JSON.stringify({ ...record, [name]: value }))
  const outcome = `503 "${key}" is damaged; delete it from the sessions' store`
  await fc.assert(
    fc.asyncProperty(fc.oneof(cut, changed, fc.json()), async (left) => {
      expect(await open(left)).toEqual({ outcome, left })
    }),
  )
})

test('a cookie of a later version, or any other, is no session and removes none', async () => {
  const site = await siteWith(entries)
  const cut = fc.nat(fixture.cookie.length - 1).map((length) => fixture.cookie.slice(0, length))
  const other = fc.oneof(fc.constant(`2${fixture.cookie.slice(1)}`), cut, fc.string())
  await fc.assert(
    fc.asyncProperty(other, async (value) => {
      const response = await site.edit(`session=${value}`, (session) => {
        expect(session.has('user')).toBe(false)
      })
      expect([response.status, cookieOf(response)]).toEqual([200, undefined])
    }),
  )
  expect(await site.store.get(key)).toBe(sound)
})

test('eight cookies of the name are tried, and no more', async () => {
  const site = await siteWith(entries)
  expect(await site.read('session=other; '.repeat(7) + cookie)).toBe('Zoë')
  expect(await site.read('session=other; '.repeat(8) + cookie)).toBeUndefined()
})
