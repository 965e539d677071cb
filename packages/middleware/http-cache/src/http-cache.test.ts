import { createApp } from '@tenon/app'
import { middlewareContract } from '@tenon/conformance'
import { memoryStore } from '@tenon/http-cache-store'
import { createRequest, text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { describe, expect, test, vi } from 'vitest'
import { httpCache } from './index.ts'
import { cc, pass, reply, site, tap } from './test-support/site.ts'

const fresh = cc('max-age=60')

describe.each([
  ['what it passes on', (response) => response],
  ['what it stores', (response) => response.withHeaders(fresh)],
])('the middleware contract, for %s', (_, response) => {
  for (const { name, run } of middlewareContract(() => httpCache(), { response })) {
    test(name, () => expect(run()).resolves.toBeUndefined())
  }
})

test('a hit in memory is synchronous, and shares one response and its bytes', async () => {
  const { get, open } = site(fresh)
  await get()
  expect(open().status).toBe(200)
  const hit = open()
  expect(open()).toBe(hit)
  pass(1)
  expect([open().headers.get('age'), open().body === hit.body]).toEqual(['1', true])
})

test('Cache-Status adds this cache after those further in', async () => {
  const { open } = site({ ...fresh, 'cache-status': 'inner; hit' }, { name: 'edge-1' })
  const status = async () => (await open()).headers.get('cache-status')
  expect(await status()).toBe('inner; hit, edge-1; fwd=miss; fwd-status=200; stored')
  expect(await status()).toBe('inner; hit, edge-1; hit; ttl=60')
})

test('interim responses reach the client that caused them, and no other', async () => {
  const { get } = site(({ context }) => {
    context.sendInformational(103, { link: '</a.css>; rel=preload' })
    return reply(fresh)
  })
  const context = { sendInformational: vi.fn() }
  await get({}, { context })
  expect((await get({}, { context })).headers.link).toBeUndefined()
  expect(context.sendInformational.mock.calls).toEqual([[103, { link: '</a.css>; rel=preload' }]])
})

test('one cache under two mounts keeps them apart, and purges by the whole URL', async () => {
  const cache = httpCache()
  const app = createApp()
  for (const name of ['a', 'b']) {
    const inner = createApp().use(cache)
    inner.get('/page', () => text(name, { headers: fresh }))
    app.mount(`/${name}`, inner)
  }
  const client = createTestClient(app)
  expect(await (await client.get('/a/page')).text()).toBe('a')
  expect(await (await client.get('/b/page')).text()).toBe('b')
  expect(await cache.purge('http://localhost/b/page')).toBe(true)
})

test('it stays behind a guard that was added first', async () => {
  const app = createApp()
  app.use((request, next) =>
    request.headers.has('x-key') ? next.handle(request) : text('no', { status: 401 }),
  )
  app.use(httpCache())
  app.get('/', () => text('secret', { headers: fresh }))
  await app.handle(createRequest('/', { headers: { 'x-key': '1' } }))
  expect((await app.handle(createRequest('/'))).status).toBe(401)
})

const failures = {
  throws() {
    throw new Error('down')
  },
  rejects: () => Promise.reject(new Error('down')),
  hangs: () => new Promise(() => {}),
}

describe.each(Object.keys(failures))('a store that %s', (how) => {
  test.each(['lookup', 'lock', 'write', 'unlock', 'invalidate'])(
    'in %s is logged, and fails no request',
    async (member) => {
      const store = { ...memoryStore(), [member]: failures[how] }
      const { get, errors, settled } = site(
        () => {
          const source = tap()
          source.push('page')
          source.end()
          return reply(fresh, source.body)
        },
        { store, storeTimeoutMs: 10, lockWaitMs: 50 },
      )
      const answers = [await get(), await get({}, { method: 'POST' }), await get()]
      await settled()
      expect(answers.map(({ body }) => body)).toEqual(['page', 'page', 'page'])
      expect(answers[0].verdict === 'fwd=bypass; detail=store-failed').toBe(member === 'lookup')
      expect(errors).toMatchObject([{ message: expect.stringContaining(`${member}()`), path: '/' }])
    },
  )
})

test('a purge that hangs rejects with a TimeoutError', async () => {
  const store = { ...memoryStore(), purge: failures.hangs }
  await expect(httpCache({ store, storeTimeoutMs: 5 }).purge('http://a/')).rejects.toMatchObject({
    name: 'TimeoutError',
    message: 'The store did not answer within 5 ms',
  })
})

test.each([
  [{ entrylimit: 1 }, /did you mean "entryLimit"/],
  [{ store: memoryStore }, /"store" must be an object with lookup/],
  [{ name: 'my cache' }, /one word/],
  [{ targetedHeaders: ['a b'] }, /not a header name/],
  [{ lockWaitMs: '5s' }, /"lockWaitMs" must be a whole number/],
])('the options %j fail at start-up', (options, message) => {
  expect(() => httpCache(options)).toThrow(message)
})

test('outcomeOf tells what the cache did, whatever a cache further in says', async () => {
  let status = 200
  const headers = cc('max-age=10, stale-while-revalidate=10, stale-if-error=60', {
    etag: '"a"',
    'cache-status': 'tenon; hit; ttl=5',
  })
  const { cache, open, settled } = site(() => reply(headers, null, status))
  const after = async (seconds, next, options?) => {
    pass(seconds)
    status = next
    const outcome = cache.outcomeOf(await open({}, options))
    await settled()
    return outcome
  }
  expect(await after(0, 200)).toBe('miss')
  expect(await after(9, 200)).toBe('hit')
  expect(await after(1, 200)).toBe('stale')
  expect(await after(30, 503)).toBe('stale')
  expect(await after(0, 304)).toBe('revalidated')
  expect(await after(0, 200, { method: 'POST' })).toBe('bypass')
  expect(cache.outcomeOf(reply({}))).toBeUndefined()
})
