import { HttpError, NotFoundError } from '@tenon/errors'
import { expect, test, vi } from 'vitest'
import { at, cc, deferred, pass, reply, site, tap } from './test-support/site.ts'

const validators = { etag: '"a"', 'last-modified': at(-100) }

/** A site whose stored response is `seconds` old, and whose origin now answers with `later`. */
async function aged(headers, seconds, later, options = {}) {
  const made = site(
    (request, call) => (call === 1 ? reply(headers, 'old') : later(request)),
    options,
  )
  await made.get()
  pass(seconds)
  return made
}

const down = () => Promise.reject(new HttpError(502))

test('a stale response is revalidated, and the 304 gives it all its headers but the length', async () => {
  const first = cc('s-maxage=60', {
    ...validators,
    age: '5',
    kept: '1',
    changed: '1',
    'content-length': '3',
  })
  const update = cc('max-age=90', {
    changed: '2',
    'content-type': 'text/new',
    'content-length': '0',
  })
  const { get, calls } = await aged(first, 60, () => reply(update, null, 304))
  const merged = { kept: '1', changed: '2', 'content-type': 'text/new', 'content-length': '3' }
  expect(await get({ 'if-none-match': '"mine"' })).toMatchObject({
    status: 200,
    body: 'old',
    headers: merged,
    verdict: 'fwd=stale; fwd-status=304; stored',
  })
  const asked = Object.fromEntries(calls[1].headers)
  expect(asked).toEqual({ 'if-none-match': '"a"', 'if-modified-since': at(-100) })
  pass(89)
  expect(await get()).toMatchObject({ headers: { ...merged, age: '89' }, verdict: 'hit; ttl=1' })
})

test('no-cache is stored, and revalidated each time', async () => {
  const { bodies, calls } = await aged(cc('no-cache', validators), 0, () => reply({}, null, 304))
  expect(await bodies({}, {})).toEqual(['old', 'old'])
  expect(calls).toHaveLength(3)
})

test.each([
  [{ 'if-none-match': '"a"' }, 304],
  [{ 'if-none-match': '"b", W/"a"' }, 304],
  [{ 'if-none-match': '"b"', 'if-modified-since': at(0) }, 200],
  [{ 'if-modified-since': at(-100) }, 304],
  [{ 'if-modified-since': at(-101) }, 200],
])('%j gets a %i, from the store and on a cold miss', async (conditions, status) => {
  const { get, calls } = site(cc('max-age=60', { ...validators, 'content-type': 'text/plain' }))
  const answers = [await get(conditions), await get(conditions)]
  expect(answers).toMatchObject([{ status }, { status, headers: { etag: '"a"', age: '0' } }])
  expect('content-type' in answers[1].headers).toBe(status === 200)
  expect((await get()).body).toBe('v1')
  expect(calls).toHaveLength(1)
})

test('conditions apply to no stored error, and If-Match is left to the origin', async () => {
  const { get } = site(() => reply(cc('max-age=60', validators), 'gone', 404))
  await get()
  expect((await get({ 'if-none-match': '"a"' })).status).toBe(404)
  expect((await get({ 'if-match': '"a"' })).verdict).toBe('fwd=bypass')
})

test('HEAD is answered from a stored GET, and its own answer is never taken for one', async () => {
  const { get } = site(cc('max-age=60'))
  await get({}, { method: 'HEAD' })
  expect((await get()).body).toBe('v2')
  const head = await get({}, { method: 'HEAD' })
  expect(head).toMatchObject({
    body: '',
    headers: { 'content-length': '2' },
    verdict: 'hit; ttl=60',
  })
})

test.each([
  ['"a"', 'hit; ttl=60'],
  ['"b"', 'fwd=stale; fwd-status=200; stored'],
])('after a 200 to HEAD with the tag %s: %s', async (etag, verdict) => {
  const { get } = await aged(cc('max-age=60', validators), 5, () =>
    reply(cc('max-age=60', { etag }), null),
  )
  await get(cc('no-cache'), { method: 'HEAD' })
  expect((await get()).verdict).toBe(verdict)
})

test.each([
  [{ range: 'bytes=0-1' }, 206, '01', 'bytes 0-1/10'],
  [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
  [{ range: 'bytes=8-99' }, 206, '89', 'bytes 8-9/10'],
  [{ range: 'bytes=10-' }, 416, '', 'bytes */10'],
  [{ range: 'bytes=0-1,5-6' }, 200, '0123456789', undefined],
  [{ range: 'bytes=0-1', 'if-range': '"a"' }, 206, '01', 'bytes 0-1/10'],
  [{ range: 'bytes=0-1', 'if-range': at(-100) }, 206, '01', 'bytes 0-1/10'],
  [{ range: 'bytes=0-1', 'if-range': '"b"' }, 200, '0123456789', undefined],
])('%j is answered from the store', async (headers, status, body, range) => {
  const { get, calls } = site(() => reply(cc('max-age=60', validators), '0123456789'))
  await get()
  const answer = await get(headers)
  expect([answer.status, answer.body, answer.headers['content-range']]).toEqual([
    status,
    body,
    range,
  ])
  expect(calls).toHaveLength(1)
})

test('stale-while-revalidate answers at once, with one plain GET that no client can end', async () => {
  const [gate, client, finished] = [deferred(), new AbortController(), vi.fn()]
  const headers = cc('s-maxage=10, stale-while-revalidate=20', validators)
  const { get, calls, settled } = await aged(headers, 15, ({ context }) => {
    context.onFinish(finished)
    return gate.promise
  })
  const context = { signal: client.signal, onFinish: (listener) => listener({}) }
  await get({ range: 'bytes=0-0' }, { method: 'HEAD', context })
  client.abort()
  expect(await get()).toMatchObject({ body: 'old', verdict: 'hit; ttl=-5' })
  await expect.poll(() => calls).toHaveLength(2)
  const [, { method, headers: sent, context: inner }] = calls
  expect([method, sent.has('range'), inner.signal.aborted]).toEqual(['GET', false, false])
  expect(finished).not.toHaveBeenCalled()
  gate.resolve(reply({ added: '1' }, null, 304))
  await settled()
  expect(await get()).toMatchObject({ body: 'old', headers: { added: '1', age: '0' } })
  await expect.poll(() => finished).toHaveBeenCalledOnce()
  expect(calls).toHaveLength(2)
})

test.each([
  ['max-age=10, stale-while-revalidate=5', {}],
  ['max-age=10, stale-while-revalidate=20, must-revalidate', {}],
  ['max-age=10, stale-while-revalidate=20', cc('max-age=99')],
])('after 15 seconds, %s with the request %j waits for the origin', async (directives, request) => {
  const { get } = await aged(cc(directives), 15, () => reply({}, 'new'))
  expect((await get(request)).body).toBe('new')
})

test('a failed background revalidation is logged, and tried again', async () => {
  const directives = 'max-age=10, stale-while-revalidate=20, stale-if-error=1'
  const { get, settled, errors, calls } = await aged(cc(directives), 15, down)
  for (const count of [1, 2]) {
    expect((await get()).body).toBe('old')
    await settled()
    await expect.poll(() => errors).toHaveLength(count)
  }
  expect(calls).toHaveLength(3)
})

test('a background revalidation that hangs is ended, and frees its lock', async () => {
  const headers = cc('max-age=10, stale-while-revalidate=20')
  const hang = () => new Promise(() => {})
  const { get, settled, calls, store } = await aged(headers, 15, hang, { backgroundTimeoutMs: 5 })
  await get()
  await settled()
  expect([calls[1].context.signal.aborted, store.isLocked(calls[1])]).toEqual([true, false])
})

test.each([
  ['is gone', () => Promise.reject(new NotFoundError())],
  ['may not be stored', () => reply(cc('no-store'), 'new')],
])('once the page %s, the stale copy is used no more', async (_, later) => {
  const { get, settled } = await aged(cc('max-age=10, stale-while-revalidate=20'), 15, later)
  await get()
  await settled()
  expect(await get().then(({ body }) => body, String)).not.toBe('old')
})

test.each([
  ['max-age=10, stale-if-error=10', {}, 503, 'old'],
  ['s-maxage=10, stale-if-error=10', {}, 500, 'old'],
  ['max-age=10', cc('stale-if-error=10'), 502, 'old'],
  ['max-age=10, stale-if-error=5', {}, 503, 'error'],
  ['max-age=10, stale-if-error=10', {}, 404, 'error'],
  ['max-age=10, stale-if-error=10', cc('no-cache'), 503, 'error'],
  ['max-age=10, stale-if-error=10, must-revalidate', {}, 503, 'error'],
  ['max-age=10', {}, 503, 'error'],
])('%s, the request %j and a %i give the %s page', async (directives, request, status, body) => {
  const source = tap()
  source.push('error')
  if (body === 'error') source.end()
  const { get } = await aged(cc(directives), 15, () => reply({}, source.body, status))
  expect((await get(request)).body).toBe(body)
  expect(source.cancel).toHaveBeenCalledTimes(body === 'old' ? 1 : 0)
})

test('a stale response stands in for an origin that cannot be reached, and that is logged', async () => {
  const { get, errors } = await aged(cc('max-age=10'), 15, down, { staleIfUnreachable: 60 })
  expect(await get()).toMatchObject({
    body: 'old',
    verdict: 'fwd=stale; detail=unreachable; ttl=-5',
  })
  expect(errors).toMatchObject([{ path: '/', error: { status: 502 } }])
  pass(55)
  await expect(get()).rejects.toMatchObject({ status: 502 })
})

test.each([
  'max-age=10, must-revalidate',
  'max-age=10, proxy-revalidate',
  's-maxage=10',
  'no-cache',
])('with %s an origin that cannot be reached is a 504', async (directives) => {
  const { get } = await aged(cc(directives, validators), 15, down)
  await expect(get()).rejects.toMatchObject({ status: 504 })
})
