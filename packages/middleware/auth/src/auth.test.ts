import { createApp } from '@tenon/app'
import { createRequest, json, text } from '@tenon/message'
import { isPromise } from '@tenon/message/middleware'
import { createTestClient } from '@tenon/test-client'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  apiKeyAuth,
  type AuthMiddleware,
  basicAuth,
  bearerAuth,
  getUser,
  safeEqual,
} from './index.ts'

function site(auth: AuthMiddleware<unknown>) {
  const app = createApp().use(auth)
  app.get('/', (request) => json(getUser(request) ?? null))
  app.get('/me', (request) => json(auth.user(request)))
  app.get('/report', () =>
    text('secret', {
      headers: {
        'Cache-Control': 'Public, max-age=60, s-maxage=600',
        'CDN-Cache-Control': 'max-age=9',
      },
    }),
  )
  return createTestClient(app)
}

async function ask(
  auth: AuthMiddleware<unknown>,
  headers: Record<string, string> = {},
  path = '/',
) {
  const response = await site(auth).get(path, { headers })
  return [response.status, response.headers.get('www-authenticate') ?? (await response.json())]
}

const basic = (pair: string, encoding: BufferEncoding = 'utf8') => ({
  authorization: `Basic ${Buffer.from(pair, encoding).toString('base64')}`,
})

describe('bearerAuth', () => {
  const auth = bearerAuth({ tokens: { ada: 'a.b-c', bob: 'xyz' }, realm: 'The "API"' })
  const challenge = 'Bearer realm="The \\"API\\""'

  test.each([
    ['Bearer a.b-c', 200, 'ada'],
    ['bearer   xyz', 200, 'bob'],
    ['Bearer XYZ', 401, `${challenge}, error="invalid_token"`],
    ['Bearer constructor', 401, `${challenge}, error="invalid_token"`],
    ['Bearer', 400, `${challenge}, error="invalid_request"`],
    ['Bearer Bearer xyz', 400, `${challenge}, error="invalid_request"`],
    ['Bearerxyz', 401, challenge],
    ['Basic xyz', 401, challenge],
  ])('%s gives %i', async (authorization, ...expected) => {
    expect(await ask(auth, { authorization })).toEqual(expected)
  })

  test('another scheme word takes the place of Bearer', async () => {
    const own = bearerAuth({ tokens: { ada: 'abc' }, scheme: 'Token' })
    const refused = [401, 'Token realm="Restricted"']
    expect(await ask(own, { authorization: 'token abc' })).toEqual([200, 'ada'])
    expect(await ask(own, { authorization: 'Bearer abc' })).toEqual(refused)
    expect(own.apiDescription.security.schemes[0].scheme).toMatchObject({
      type: 'apiKey',
      name: 'Authorization',
    })
    expect(() => bearerAuth({ tokens: { ada: 'abc' }, scheme: 'Token ' })).toThrow('one word')
  })

  test('verify gets the token and the request, and its result is the user', async () => {
    const own = bearerAuth({ verify: async (token, request) => ({ token, path: request.path }) })
    expect(await ask(own, { authorization: 'Bearer t' }, '/me')).toEqual([
      200,
      { token: 't', path: '/me' },
    ])
  })

  test.each([undefined, null, false, '', 0])('a verdict of %j refuses', async (verdict) => {
    const [status] = await ask(bearerAuth({ verify: async () => verdict }), {
      authorization: 'Bearer t',
    })
    expect(status).toBe(401)
  })

  test('a synchronous verify keeps the chain synchronous', () => {
    const request = createRequest('/', { headers: { authorization: 'Bearer xyz' } })
    expect(isPromise(auth.process(request, { handle: () => text('') }))).toBe(false)
  })
})

describe('basicAuth', () => {
  const auth = basicAuth({ users: { ada: 'a:b', José: 'señal', 太郎: '合言葉' } })
  const challenge = 'Basic realm="Restricted", charset="UTF-8"'

  test.each([
    ['a colon in the password', basic('ada:a:b'), 'ada'],
    ['UTF-8', basic('太郎:合言葉'), '太郎'],
    ['Latin-1', basic('José:señal', 'latin1'), 'José'],
    ['decomposed accents', basic('José:señal'.normalize('NFD')), 'José'],
  ])('accepts %s', async (_, headers, name) => {
    expect(await ask(auth, headers)).toEqual([200, name])
  })

  test.each([
    {},
    basic('ada:a'),
    basic('ada:señal'),
    basic('ada'),
    basic(':'),
    { authorization: 'Basic %%' },
  ])('challenges %j', async (headers) => {
    expect(await ask(auth, headers)).toEqual([401, challenge])
  })

  test('verify gets any name and password as they were typed', async () => {
    const echo = basicAuth({ verify: (name, password) => [name, password] })
    const typed = fc.string({ unit: 'grapheme' })
    await fc.assert(
      fc.asyncProperty(
        typed.filter((name) => !name.includes(':')),
        typed,
        async (name, password) => {
          expect(await ask(echo, basic(`${name}:${password}`))).toEqual([200, [name, password]])
        },
      ),
    )
  })
})

describe('apiKeyAuth', () => {
  const keys = { billing: 'k1' }

  test('reads the header, and the query only where asked', async () => {
    const challenge = 'ApiKey realm="Restricted", header="X-API-Key"'
    expect(await ask(apiKeyAuth({ keys }), { 'x-api-key': 'k1' })).toEqual([200, 'billing'])
    expect(await ask(apiKeyAuth({ keys }), { 'x-api-key': 'k2' })).toEqual([401, challenge])
    expect(await ask(apiKeyAuth({ keys }), {}, '/?key=k1')).toEqual([401, challenge])
    expect(await ask(apiKeyAuth({ keys, query: 'key' }), {}, '/?key=k1')).toEqual([200, 'billing'])
    expect(await ask(apiKeyAuth({ keys, header: 'Key' }), { key: 'k1' })).toEqual([200, 'billing'])
  })

  test('a guarded response is kept out of shared caches', async () => {
    const { headers } = await site(apiKeyAuth({ keys })).get('/report', {
      headers: { 'x-api-key': 'k1' },
    })
    expect(headers.get('cache-control')).toBe('private, max-age=60')
    expect(headers.get('cdn-cache-control')).toBeNull()
    expect(headers.get('vary')).toBe('X-API-Key')
  })
})

describe('optional', () => {
  const auth = bearerAuth({ tokens: { ada: 't' }, optional: true })

  test('lets a stranger pass, but not a wrong token, and user() challenges', async () => {
    expect(await ask(auth)).toEqual([200, null])
    expect((await ask(auth, { authorization: 'Bearer u' }))[0]).toBe(401)
    expect(await ask(auth, {}, '/me')).toEqual([401, 'Bearer realm="Restricted"'])
  })

  test("a stranger's page stays cacheable, apart from the users' pages", async () => {
    const { headers } = await site(auth).get('/report')
    expect(headers.get('cache-control')).toContain('Public')
    expect(headers.get('vary')).toBe('Authorization')
  })

  test('a user of one middleware is not a user of another', async () => {
    const app = createApp()
      .use(auth)
      .use(basicAuth({ users: { root: 'pw' } }))
    app.get('/', () => 'admin')
    const response = await createTestClient(app).get('/', {
      headers: { authorization: 'Bearer t' },
    })
    expect(response.status).toBe(401)
  })
})

test.each([
  [() => bearerAuth({}), 'give "verify", or "tokens"'],
  [() => bearerAuth({ tokens: 'hunter2' as never }), /^(?!.*hunter2).*give "verify"/],
  [() => bearerAuth({ tokens: { ci: undefined } }), 'no secret for "ci"'],
  [() => bearerAuth({ tokens: { ci: 'abc\n' } }), 'no space or line break'],
  [() => bearerAuth({ tokens: { a: 't' }, verify: () => 'a' }), 'keep one'],
  [() => apiKeyAuth({ keys: { a: 'k', b: 'k' } }), '"a" and "b" share a secret'],
  [() => apiKeyAuth({ keys: { a: 'k' }, header: 'API key' }), 'API key'],
  [() => basicAuth({ users: { admin: '' } }), 'no secret for "admin"'],
  [() => basicAuth({ users: { 'a:b': 'c' } }), 'has a colon'],
  [() => basicAuth({ users: { a: 'b' }, realm: '管理' }), 'printable ASCII'],
])('a wrong option fails at start-up: %#', (make, message) => {
  expect(make).toThrow(message)
})

test('safeEqual agrees with ===', () => {
  const short = fc.string({ unit: fc.constantFrom('a', '\0', '\ud800'), maxLength: 3 })
  fc.assert(
    fc.property(short, short, (a, b) => {
      expect(safeEqual(a, b)).toBe(a === b)
    }),
    { numRuns: 2000 },
  )
})

test.each([
  [1024, 200],
  [1025, 401],
])('a decomposed name and password of %i characters get a %i', async (length, status) => {
  const password = 'é'.padEnd(length - 3, 'x')
  const authorization = `Basic ${Buffer.from(`a:${password}`.normalize('NFD')).toString('base64')}`
  expect((await ask(basicAuth({ users: { a: password } }), { authorization }))[0]).toBe(status)
})

test('any other Authorization is a 400 or a 401', async () => {
  const kinds = [basicAuth({ users: { a: 'b' } }), bearerAuth({ tokens: { a: 'b' } })]
  const piece = fc.constantFrom(' ', '\t', '=', ',', '"', '\xa0', '\xff', 'YQ', 'Og', '/w')
  const header = fc.tuple(fc.constantFrom('Basic ', 'bearer ', 'Bearer', ''), fc.array(piece))
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...kinds), header, async (auth, parts) => {
      expect([400, 401]).toContain((await ask(auth, { authorization: parts.flat().join('') }))[0])
    }),
  )
})
