import { createApp } from '@tenon/app'
import { HttpError } from '@tenon/errors'
import { text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { type AllowedOrigins, cors, type CorsOptions } from './index.ts'

const friend = 'https://app.example.com'

function site(options: CorsOptions) {
  const app = createApp({ logger: { error() {} } as never }).use(cors(options))
  app.get('/', () => text('hello', { headers: { Vary: 'Accept' } }))
  app.get('/fail/:status', (_, { status }) => Promise.reject(new HttpError(Number(status))))
  app.get('/fetched', () => fetch('data:,hello'))
  app.get('/upstream', () =>
    text('', {
      headers: { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Credentials': 'true' },
    }),
  )
  return createTestClient(app)
}

async function grant(allowed: AllowedOrigins, origin: string | undefined, path = '/') {
  const { headers } = await site({ origin: allowed }).get(path, { headers: { origin } })
  return headers.get('access-control-allow-origin')
}

const corsHeaders = ({ headers }: Response) =>
  Object.fromEntries(
    [...headers]
      .filter(([name]) => name.startsWith('access-control-'))
      .map(([name, value]) => [name.slice('access-control-'.length), value]),
  )

describe('origins', () => {
  test.each<[AllowedOrigins, string, boolean]>([
    [[friend], friend, true],
    [['HTTPS://App.Example.com:443/'], friend, true],
    [['https://bücher.example'], 'https://xn--bcher-kva.example', true],
    [['capacitor://localhost'], 'capacitor://localhost', true],
    [['capacitor://localhost'], 'null', false],
    [['http://[::1]:*'], 'http://[::1]:5173', true],
    [[friend], 'http://app.example.com', false],
    [[friend], `${friend}:8443`, false],
    [[], friend, false],
    ['https://*.example.com', 'https://a.b.example.com', true],
    ['https://*.example.com', 'https://example.com', false],
    ['https://*.example.com', 'https://a.notexample.com', false],
    ['https://*.example.com', 'https://a.example.com.other.test', false],
    ['http://localhost:*', 'http://localhost:5173', true],
    ['http://localhost:*', 'http://localhost', true],
    ['http://localhost:*', 'http://localhost.other.test', false],
    [/https:\/\/\w+\.example\.com/, friend, true],
    [/https:\/\/\w+\.example\.com/, `${friend}.other.test`, false],
    [async (origin, request) => origin === friend && request.path === '/', friend, true],
    [() => false, friend, false],
    [(() => friend) as never, 'https://other.test', false],
  ])('%s and %s: %s', async (allowed, origin, expected) => {
    expect(await grant(allowed, origin)).toBe(expected ? origin : null)
  })

  test('a global expression answers the same each time', async () => {
    const client = site({ origin: /https:.*\.example\.com/g })
    for (let round = 0; round < 2; round++) {
      const response = await client.get('/', { headers: { origin: friend } })
      expect(corsHeaders(response)).toEqual({ 'allow-origin': friend })
    }
  })

  test('a pattern admits exactly the subdomains', async () => {
    const piece = fc.constantFrom('a', '.', 'example', '.example.com', '.com', '-', ':1', '/', '@')
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 4 }), async (pieces) => {
        const host = pieces.join('')
        const inside =
          host.endsWith('.example.com') && host.split('.').every((label) => /^[a-z-]+$/.test(label))
        expect((await grant('https://*.example.com', `https://${host}`)) !== null).toBe(inside)
      }),
    )
  })
})

describe('Vary', () => {
  test.each<[string, AllowedOrigins, string]>([
    ['a list', [friend], 'Accept, Origin'],
    ['a function', () => true, 'Accept, Origin'],
    ['a fixed origin', friend, 'Accept'],
    ['*', '*', 'Accept'],
  ])('for %s is the same whoever asks', async (_, allowed, vary) => {
    for (const origin of [friend, 'https://other.test', undefined]) {
      const { headers } = await site({ origin: allowed }).get('/', { headers: { origin } })
      expect(headers.get('vary')).toBe(vary)
    }
  })

  test('without it, every request gets the same grant', async () => {
    expect(await grant(friend, undefined)).toBe(friend)
    expect(await grant(friend, 'https://other.test')).toBe(friend)
    expect(await grant([friend, '*'], undefined)).toBe('*')
  })
})

describe('preflights', () => {
  const headers = {
    origin: friend,
    'access-control-request-method': 'PUT',
    'access-control-request-headers': 'authorization,x-trace',
  }

  test('are answered with no route', async () => {
    const response = await site({ origin: [friend] }).options('/nowhere', { headers })
    expect(response.status).toBe(204)
    expect(response.headers.get('vary')).toBe('Origin, Access-Control-Request-Headers')
    expect(corsHeaders(response)).toEqual({
      'allow-origin': friend,
      'allow-methods': 'GET, HEAD, POST, PUT, PATCH, DELETE',
      'allow-headers': 'authorization,x-trace',
      'max-age': '600',
    })
  })

  test('follow the options', async () => {
    const client = site({
      origin: friend,
      methods: ['patch'],
      headers: ['X-A'],
      credentials: true,
      maxAge: 0,
    })
    expect(corsHeaders(await client.options('/', { headers }))).toEqual({
      'allow-origin': friend,
      'allow-credentials': 'true',
      'allow-methods': 'PATCH',
      'allow-headers': 'X-A',
      'max-age': '0',
    })
  })

  test('of another origin get no grant', async () => {
    const response = await site({ origin: ['https://other.test'] }).options('/', { headers })
    expect(corsHeaders(response)).toEqual({})
    expect(response.headers.get('vary')).toContain('Origin')
  })

  test('a plain OPTIONS goes on to the router', async () => {
    const response = await site({ origin: '*' }).options('/', { headers: { origin: friend } })
    expect(response.headers.get('allow')).toBe('GET, HEAD, OPTIONS')
  })
})

test.each(['/fail/401', '/fail/429', '/fail/500', '/nowhere', '/fetched'])(
  '%s has the headers',
  async (path) => {
    const client = site({
      origin: [friend],
      credentials: true,
      exposedHeaders: ['Retry-After', 'ETag'],
    })
    expect(corsHeaders(await client.get(path, { headers: { origin: friend } }))).toEqual({
      'allow-origin': friend,
      'allow-credentials': 'true',
      'expose-headers': 'Retry-After, ETag',
    })
  },
)

test("another server's grant is not passed on", async () => {
  expect(await grant([friend], 'https://other.test', '/upstream')).toBeNull()
  const response = await site({ origin: [friend] }).get('/upstream', {
    headers: { origin: friend },
  })
  expect(corsHeaders(response)).toEqual({ 'allow-origin': friend })
})

test("on a group it covers that group's preflights and errors, and nothing else", async () => {
  const app = createApp()
  const api = app.group('/api', { middleware: [cors({ origin: '*' })] })
  api.put('/locked', () => Promise.reject(new HttpError(401)))
  app.get('/page', () => 'page')
  const client = createTestClient(app, {
    headers: { origin: friend, 'access-control-request-method': 'PUT' },
  })
  const responses = [
    await client.options('/api/locked'),
    await client.put('/api/locked'),
    await client.get('/page'),
  ]
  expect(
    responses.map((response) => [response.status, corsHeaders(response)['allow-origin']]),
  ).toEqual([
    [204, '*'],
    [401, '*'],
    [200, undefined],
  ])
})

test.each([
  [undefined, '"origin" is missing'],
  [{ origin: '*', credentials: true }, 'any site act as your users'],
  [{ origin: [friend, '*'], credentials: true }, 'any site act as your users'],
  [{ origin: ['null'], credentials: true }, 'any site act as your users'],
  [{ origin: friend, credentials: true, headers: ['*'] }, 'no wildcard'],
  [{ origin: 'example.com' }, 'is no origin'],
  [{ origin: `${friend}/app` }, 'is no origin'],
  [{ origin: `${friend},${friend}` }, 'is no origin'],
  [{ origin: [undefined] }, 'is no origin'],
  [{ origin: '*', methods: ['GET, POST'] }, 'one name an item'],
  [{ origins: [friend] }, 'did you mean "origin"'],
])('%j fails at start-up', (options, message) => {
  expect(() => cors(options as never)).toThrow(message)
})
