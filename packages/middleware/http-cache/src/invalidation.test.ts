import { memoryStore } from '@tenon/http-cache-store'
import { expect, test } from 'vitest'
import { cc, deferred, reply, site, tap, textOf, turn } from './test-support/site.ts'

function editable(status, headers = {}) {
  return site((request, call) =>
    request.method === 'GET'
      ? reply(cc('max-age=60, stale-while-revalidate=60', { vary: 'V' }), `v${call}`)
      : reply(headers, 'posted', status),
  )
}

test.each([
  ['POST', 200, 'fwd=stale'],
  ['PUT', 204, 'fwd=stale'],
  ['DELETE', 303, 'fwd=stale'],
  ['M-SEARCH', 200, 'fwd=stale'],
  ['POST', 403, 'hit'],
  ['POST', 500, 'hit'],
  ['OPTIONS', 200, 'hit'],
])('after %s with a %i, each variant is %s', async (method, status, verdict) => {
  const { get, bodies } = editable(status)
  await bodies({ v: '1' }, { v: '2' })
  expect((await get({}, { method })).verdict).toBe(`fwd=method; fwd-status=${status}`)
  for (const v of '12') expect((await get({ v })).verdict).toMatch(verdict)
})

test.each([
  [{ location: '../b#top' }, 'http://localhost/b', 'fwd=stale'],
  [{ 'content-location': 'http://LOCALHOST:80/b' }, 'http://localhost/b', 'fwd=stale'],
  [{ location: 'http://other/b' }, 'http://other/b', 'hit'],
  [{ location: 'http://localhost:81/b' }, 'http://localhost:81/b', 'hit'],
  [
    { location: 'http://[', 'content-location': 'blob:http://localhost/b' },
    'http://localhost/b',
    'hit',
  ],
])('after a 201 with %j, %s is %s', async (headers, url, verdict) => {
  const { get } = editable(201, headers)
  await get({}, { url })
  await get({}, { method: 'POST', url: '/a/new' })
  expect((await get({}, { url })).verdict).toMatch(verdict)
})

test.each([
  ['/', 'posted'],
  ['/other', 'v2'],
  [undefined, 'v2'],
])('a fresh answer to POST with Content-Location %s makes GET give %s', async (location, body) => {
  const { get } = editable(200, cc('max-age=60', { 'content-location': location }))
  await get({}, { method: 'POST' })
  expect((await get()).body).toBe(body)
})

test('purge removes a URL, and says whether it was there', async () => {
  const { get, cache } = site(cc('max-age=60'))
  await get()
  expect([await cache.purge('https://localhost'), await cache.purge('http://localhost/')]).toEqual([
    true,
    false,
  ])
  expect((await get()).verdict).toMatch('fwd=miss')
  await expect(cache.purge('/')).rejects.toThrow(/write it in full/)
})

test('a page that was being made during a change is not stored', async () => {
  const gate = deferred()
  const { get, calls } = site((_, call) =>
    call === 1 ? gate.promise : reply(cc('max-age=60'), 'new'),
  )
  const before = get()
  await expect.poll(() => calls).toHaveLength(1)
  await get({}, { method: 'PUT' })
  gate.resolve(reply(cc('max-age=60'), 'old'))
  expect([(await before).body, (await get()).body]).toEqual(['old', 'new'])
})

test('a page that was being stored during a purge does not stay', async () => {
  const source = tap()
  const { open, get, cache, settled } = site((_, call) =>
    reply(cc('max-age=60'), call === 1 ? source.body : 'new'),
  )
  const before = await open()
  await cache.purge('http://localhost/')
  source.push('old')
  source.end()
  await settled()
  expect([await textOf(before), (await get()).body]).toEqual(['old', 'new'])
})

test.each(['PUT', 'purge'])(
  'a write that the store is slow over does not outlive a %s',
  async (change) => {
    const memory = memoryStore()
    const write = (...args) => turn().then(() => memory.write(...args))
    const { get, cache, settled } = site(cc('max-age=60'), { store: { ...memory, write } })
    await get()
    await (change === 'PUT' ? get({}, { method: 'PUT' }) : cache.purge('http://localhost/'))
    expect((await get()).body).not.toBe('v1')
    await settled()
  },
)
