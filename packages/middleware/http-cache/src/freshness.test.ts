import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseDirectives } from './directives.ts'
import { at, cc, pass, reply, site } from './test-support/site.ts'

const cdn = (value, others = {}) => ({ 'cdn-cache-control': value, ...others })

test.each([
  [cc('max-age=60'), 60],
  [cc('MAX-AGE="060"'), 60],
  [cc('max-age=60, max-age=5'), 60],
  [cc(['max-age=5', 's-maxage=60']), 60],
  [cc('x="max-age=5, private", max-age=60, no-store-x'), 60],
  [cc('max-age=60', { expires: at(5) }), 60],
  [cc('max-age=60, must-understand, no-store'), 60],
  [{ expires: at(60) }, 60],
  [{ expires: 'Tuesday, 01-Jan-30 00:01:00 GMT' }, 60],
  [{ expires: 'Tue Jan  1 00:01:00 2030' }, 60],
  [{ expires: at(60), date: 'soon' }, 60],
  [{ expires: at(1060), date: at(1000) }, 60],
  [cc('max-age=60', { date: at(-20) }), 40],
  [cc('max-age=60', { age: '20' }), 40],
  [cc('max-age=60', { age: ['20', '50'] }), 40],
  [cc('max-age=60', { age: '-20' }), 60],
  [cc('max-age=60', { age: '20.0' }), 60],
  [{ 'last-modified': at(-600) }, 60],
  [{ 'last-modified': at(-1e8) }, 86_400],
  [cdn('max-age=60', cc('no-store', { expires: at(5) })), 60],
  [cdn('max-age=60, extension=(a b);c'), 60],
  [cdn('max-age=5, &&', cc('max-age=60')), 60],
  [cdn('', cc('max-age=60')), 60],
])('%j is fresh for %i seconds', async (headers, seconds) => {
  const { get } = site(headers)
  await get()
  pass(seconds - 1)
  expect(await get()).toMatchObject({ body: 'v1', verdict: 'hit; ttl=1' })
  pass(1)
  expect((await get()).body).toBe('v2')
})

test.each([
  {},
  cc('max-age=0'),
  cc('max-age=-60'),
  cc("max-age='60'"),
  cc('max-age=60s', { expires: at(60) }),
  cc('max-age=60, No-Store'),
  cc('max-age=60, no-cache'),
  cc('max-age=60, private, public'),
  cc('max-age=60, private="x", private'),
  cc('max-age=60, private=""'),
  cc('max-age=60, private="Vary"'),
  cc('max-age=60, must-revalidate; private'),
  cc('max-age=60, x="open, private'),
  cc('max-age=60', { age: '99999999999999999999' }),
  cc('max-age=60', { vary: ['Accept', 'Foo, *'] }),
  { expires: '0', 'last-modified': at(-600) },
  { expires: [at(60), at(90)] },
  { 'last-modified': at(-600), 'set-cookie': 'id=1' },
  cdn('no-store', cc('max-age=60')),
  cdn('private', cc('max-age=60')),
  cdn('max-age="60"', cc('max-age=60')),
  cdn('public', { expires: at(60) }),
  cdn('max-age=60', cc('private')),
])('%j is not reused', async (headers) => {
  expect(await site(headers).bodies({}, {})).toEqual(['v1', 'v2'])
})

test.each([
  ...[201, 299, 302, 307, 404, 500, 599].map((status) => [status, cc('max-age=60'), 1]),
  ...[206, 304, 412, 416, 428, 429, 431, 511].map((status) => [status, cc('max-age=60'), 2]),
  ...[301, 404, 410].map((status) => [status, { 'last-modified': at(-600) }, 1]),
  ...[206, 307, 403, 500].map((status) => [status, { 'last-modified': at(-600) }, 2]),
  [599, cc('public', { 'last-modified': at(-600) }), 1],
  [599, cc('max-age=60, must-understand'), 2],
])('two requests for a %i with %j make %i calls', async (status, headers, count) => {
  const { bodies, calls } = site(() => reply(headers, 'page', status))
  await bodies({}, {})
  expect(calls).toHaveLength(count)
})

test('Age counts the way here and the time in the cache, and Date stays', async () => {
  const { get } = site(() => (pass(3), reply(cc('max-age=60', { age: '10' }))))
  await get()
  expect((await get()).headers).toMatchObject({ age: '13', date: at(3) })
  pass(7)
  expect((await get()).headers).toMatchObject({ age: '20', date: at(3) })
})

test.each([
  ['no-cache', 10, 'fwd=request'],
  ['max-age=0', 0, 'fwd=request'],
  ['max-age=9', 10, 'fwd=request'],
  ['max-age=10', 10, 'hit'],
  ['min-fresh=51', 10, 'fwd=request'],
  ['min-fresh=50', 10, 'hit'],
  ['max-stale', 9000, 'hit'],
  ['max-stale=10', 70, 'hit'],
  ['max-stale=9', 70, 'fwd=stale'],
  ['max-stale, max-age=65', 70, 'fwd=stale'],
  ['no-store', 10, 'fwd=bypass'],
  ['only-if-cached', 10, 'hit'],
  ['only-if-cached', 70, 'detail=only-if-cached'],
])('a request with %s, after %i of 60 seconds: %s', async (directives, seconds, verdict) => {
  const { get } = site(cc('max-age=60'))
  await get()
  pass(seconds)
  expect((await get(cc(directives))).verdict.split(';')[0]).toBe(verdict)
})

test('only-if-cached gives 504 without a call, and no-store leaves nothing behind', async () => {
  const { get, bodies } = site(cc('max-age=60'))
  expect((await get(cc('only-if-cached'))).status).toBe(504)
  expect(await bodies(cc('no-store'), {})).toEqual(['v1', 'v2'])
})

test.each(['max-age=1, must-revalidate', 'max-age=1, proxy-revalidate', 's-maxage=1'])(
  'max-stale does not override %s',
  async (directives) => {
    const { get } = site(cc(directives))
    await get()
    pass(5)
    expect((await get(cc('max-stale'))).body).toBe('v2')
  },
)

test.each([
  [{ ignoreRequestDirectives: true }, cc('max-age=60'), cc('no-cache'), 'v1'],
  [{ maxHeuristicAge: 0 }, { 'last-modified': at(-600) }, {}, 'v2'],
  [{ targetedHeaders: [] }, cdn('max-age=60'), {}, 'v2'],
  [{ targetedHeaders: ['Edge-Control'] }, { 'edge-control': 'max-age=60' }, {}, 'v1'],
])('the option %j', async (options, response, request, second) => {
  expect(await site(response, options).bodies({}, request)).toEqual(['v1', second])
})

test('private and no-store count wherever they stand, in any case', () => {
  const other = fc.constantFrom('public', 'max-age=5', 'x="a, b"', 'private="x"', 'X', '', ' ')
  const word = fc.mixedCase(fc.constantFrom('private', 'no-store'))
  fc.assert(
    fc.property(fc.array(other), word, fc.array(other), (before, directive, after) => {
      const parsed = parseDirectives([...before, directive, ...after].join(','))
      expect(parsed.get(directive.toLowerCase())).toBe('')
    }),
  )
})
