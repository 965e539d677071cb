import { NotFoundError } from '@tenon/errors'
import { createResponse, empty, json, stream, text } from '@tenon/message'
import { createRouter } from '@tenon/router'
import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { fromFetchHandler, toFetchHandler } from './index.ts'

const get = (init) => new Request('https://site.test/a?b#c', init)

function watched(respond) {
  const seen = { outcomes: [], signal: undefined, logger: { error: vi.fn() } }
  seen.fetch = toFetchHandler(
    (request) => {
      seen.signal = request.context.signal
      request.context.onFinish((outcome) => seen.outcomes.push(outcome))
      return respond(request)
    },
    { logger: seen.logger },
  )
  return seen
}

test('a synchronous handler stays synchronous', async () => {
  const response = toFetchHandler(({ url, context }) => json([url, context.secure]))(get())
  expect(response).toBeInstanceOf(Response)
  expect(await response.json()).toEqual(['https://site.test/a?b', true])
})

test("a Worker's env and waitUntil reach the handler, and failed work is reported", async () => {
  const work = []
  const { fetch, logger } = watched(({ context }) => {
    context.waitUntil(Promise.reject(new Error('late')))
    return text(context.platform.NAME)
  })
  expect(
    await fetch(get(), { NAME: 'env' }, { waitUntil: (promise) => work.push(promise) }).text(),
  ).toBe('env')
  await Promise.all(work)
  expect(logger.error).toHaveBeenCalledOnce()
})

test.each([
  ['Bun', get(), { requestIP: () => ({ address: '::1' }) }, '::1'],
  ['Deno', get(), { remoteAddr: { hostname: '127.0.0.2' } }, '127.0.0.2'],
  [
    'Workers',
    Object.assign(get({ headers: { 'cf-connecting-ip': '192.0.2.1' } }), { cf: {} }),
    {},
    '192.0.2.1',
  ],
  [
    'a runtime that tells none',
    get({ headers: { 'cf-connecting-ip': '192.0.2.1' } }),
    undefined,
    null,
  ],
])('the address on %s', async (_, request, platform, address) => {
  const response = toFetchHandler(({ context }) => json(context.remoteAddress ?? null))(
    request,
    platform,
  )
  expect(await response.json()).toBe(address)
})

test.each([
  ['whole', () => text('né'), 3],
  ['streamed', () => stream(['a', 'é']), 3],
  ['empty', () => empty(), 0],
])('a %s response finishes once, with its length and no abort', async (_, respond, bytesSent) => {
  const seen = watched(respond)
  const controller = new AbortController()
  await seen.fetch(get({ signal: controller.signal })).text()
  controller.abort()
  expect(seen.outcomes).toMatchObject([{ aborted: false, bytesSent }])
  expect(seen.signal.aborted).toBe(false)
})

test.each(['cancels the body', 'aborts the signal'])(
  'a runtime that %s ends the stream',
  async (way) => {
    const cancel = vi.fn()
    const seen = watched(() =>
      stream(new ReadableStream({ start: (source) => source.enqueue('x'), cancel })),
    )
    const controller = new AbortController()
    const reader = seen.fetch(get({ signal: controller.signal })).body.getReader()
    await reader.read()
    globalThis.gc()
    if (way === 'cancels the body') await reader.cancel()
    else controller.abort()
    await expect.poll(() => cancel).toHaveBeenCalledOnce()
    expect(seen.outcomes).toMatchObject([{ aborted: true, bytesSent: 1 }])
    expect([seen.signal.aborted, seen.logger.error.mock.calls]).toEqual([true, []])
  },
)

test('a body that fails is reported, and fails for the client', async () => {
  const error = new Error('late')
  const seen = watched(() => stream(new ReadableStream({ pull: (source) => source.error(error) })))
  await expect(seen.fetch(get()).text()).rejects.toThrow('late')
  expect(seen.logger.error).toHaveBeenCalledExactlyOnceWith(expect.any(String), {
    method: 'GET',
    path: '/a',
    error,
  })
})

test.each([
  [3, 'longer than its stated 3 bytes', 0],
  [4, 'longer than its stated 4 bytes', 3],
  [9, 'ended after 6 of its stated 9 bytes', 6],
])(
  'a stream of 6 bytes that states %i fails, and is reported',
  async (length, message, bytesSent) => {
    const headers = { 'content-length': String(length) }
    const seen = watched(() => stream(['abc', 'def'], { headers }))
    await expect(seen.fetch(get()).text()).rejects.toThrow(message)
    expect(seen.outcomes).toMatchObject([{ aborted: true, bytesSent }])
    expect(seen.logger.error).toHaveBeenCalledOnce()
  },
)

test('a Worker is kept alive until a handler whose client has left has ended', async () => {
  const work = []
  const client = new AbortController()
  let answer
  const seen = watched(() => new Promise((resolve) => (answer = resolve)))
  const request = Object.assign(get({ signal: client.signal }), { cf: {} })
  void seen.fetch(request, {}, { waitUntil: (promise) => work.push(promise) })
  client.abort()
  setTimeout(() => answer(text('late')))
  await Promise.all(work)
  expect(seen.outcomes).toMatchObject([{ aborted: true }])
})

test('HEAD keeps the length and cancels a stream', () => {
  const cancel = vi.fn()
  const head = (response) => toFetchHandler(() => response)(get({ method: 'HEAD' }))
  expect(head(text('né')).headers.get('content-length')).toBe('3')
  expect(head(stream(new ReadableStream({ cancel }))).body).toBeNull()
  expect(cancel).toHaveBeenCalledOnce()
})

test.each([
  [() => Promise.reject(new NotFoundError()), 404, 0],
  [() => Promise.reject(new Error('secret')), 500, 1],
  [() => undefined, 500, 1],
  [() => createResponse('x', { status: 999 }), 500, 1],
])('a failure gives a response: %#', async (respond, status, logged) => {
  const { fetch, logger } = watched(respond)
  const response = await fetch(get())
  expect(response.status).toBe(status)
  expect(await response.text()).not.toContain('secret')
  expect(logger.error).toHaveBeenCalledTimes(logged)
})

test('a Fetch app can be mounted, and gets the rest of the path, the body, env and waitUntil', async () => {
  const waitUntil = vi.fn()
  const inner = async (request, env, execution) => {
    execution.waitUntil(Promise.resolve())
    return Response.json([request.url, await request.text(), env])
  }
  const fetch = toFetchHandler(createRouter().mount('/old', fromFetchHandler(inner)))
  const response = await fetch(
    new Request('http://x/old/a?b', { method: 'PUT', body: 'hi' }),
    'env',
    { waitUntil },
  )
  expect(await response.json()).toEqual(['http://x/a?b', 'hi', 'env'])
  expect(waitUntil).toHaveBeenCalledOnce()
})

test('an upload that the runtime cuts short is a 400, whatever it calls that', async () => {
  const lost = new Error('Network connection lost')
  const body = new ReadableStream({ pull: (source) => source.error(lost) })
  const { fetch, logger } = watched(async (request) => text(await request.text()))
  expect((await fetch(get({ method: 'POST', body, duplex: 'half' }))).status).toBe(400)
  expect(logger.error).not.toHaveBeenCalled()
})

test.each([
  [200, '0'],
  [204, null],
  [205, '0'],
  [304, '7'],
])('a %i without a body states the length %s', (status, length) => {
  const response = createResponse(null, { status, headers: { 'content-length': '7' } })
  expect(toFetchHandler(() => response)(get()).headers.get('content-length')).toBe(length)
})

test('a stream for a client that has already left fails as an abort', async () => {
  const response = watched(() => stream(['late'])).fetch(get({ signal: AbortSignal.abort() }))
  await expect(response.text()).rejects.toMatchObject({ name: 'AbortError' })
})

test('the outcome tells the status that replaced a response which could not be sent', () => {
  const seen = watched(() => createResponse('x', { status: 999 }))
  expect(seen.fetch(get()).status).toBe(500)
  expect(seen.outcomes).toMatchObject([{ aborted: true, replacementStatus: 500 }])
})

test.each([
  ['throws', (error) => Promise.reject(error)],
  ['answers 500', () => new Response('Failed', { status: 500 })],
])('the body limit holds for a Fetch app that %s when its read fails', async (_, onError) => {
  const mounted = fromFetchHandler((request) =>
    request.text().then((all) => new Response(all), onError),
  )
  const { fetch, logger } = watched((request) => mounted.handle(request.withBodyLimit(10)))
  const statusOf = async (size, headers) =>
    (await fetch(get({ method: 'POST', body: 'x'.repeat(size), headers }))).status
  expect([await statusOf(10), await statusOf(11)]).toEqual([200, 413])
  for (const [size, status] of [
    [10, 200],
    [11, 413],
  ]) {
    expect(await statusOf(size, { 'content-length': String(size) })).toBe(status)
  }
  expect(logger.error).not.toHaveBeenCalled()
})

test('on Deno, which pastes Host into the URL, a request has the path that was sent or is a 400', () => {
  vi.stubGlobal('Deno', {})
  onTestFinished(() => vi.unstubAllGlobals())
  const fetch = toFetchHandler(({ path }) => empty({ headers: { path } }))
  const hosts = fc.string({
    unit: fc.constantFrom(...'ab1:/?#\\@[]%.'.split('')),
    minLength: 1,
    maxLength: 5,
  })
  fc.assert(
    fc.property(hosts, (host) => {
      const request = get({ headers: { host } })
      const response = fetch(
        Object.defineProperty(request, 'url', { value: `http://${host}/sent` }),
      )
      expect([400, '/sent']).toContain(response.headers.get('path') ?? response.status)
    }),
    { examples: [['a/admin'], ['a#'], ['a?']] },
  )
})
