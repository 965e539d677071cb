// The packages meet only through attributes and headers. These tests hold what they promise together.
import { createApp } from '@tenon/app'
import { apiKeyAuth, basicAuth, bearerAuth, gates } from '@tenon/auth'
import { cors } from '@tenon/cors'
import { httpCache } from '@tenon/http-cache'
import { text } from '@tenon/message'
import { rateLimit } from '@tenon/rate-limit'
import { responseTime } from '@tenon/response-time'
import { securityHeaders } from '@tenon/security-headers'
import { getSession, readSession, sessions } from '@tenon/session'
import { createTestClient } from '@tenon/test-client'
import { describe, expect, test } from 'vitest'

const secret = 's'.repeat(32)

// As careless as a handler can be: it declares one user's page fit for everybody.
const careless = (body) =>
  text(body, {
    headers: { 'Cache-Control': 'public, max-age=600', 'CDN-Cache-Control': 'max-age=600' },
  })

async function read(client, path, options) {
  const response = await client.get(path, options)
  const body = await response.text()
  await client.settled()
  return response.ok ? body : response.status
}

describe.each([
  ['outside', (app, guard) => app.use(httpCache()).use(guard)],
  ['inside', (app, guard) => app.use(guard).use(httpCache())],
])('with the cache %s', (_, arrange) => {
  test("no user gets another's page, at once or in turn", async () => {
    const app = arrange(createApp(), sessions({ secret }))
      .post(
        '/login/:name',
        async (request, { name }) => ((await getSession(request)).set('name', name), ''),
      )
      .get('/me', async (request) => careless((await readSession(request)).get('name', 'stranger')))
    const [ada, bob, stranger] = [1, 2, 3].map(() => createTestClient(app))
    await ada.post('/login/ada')
    await bob.post('/login/bob')
    const clients = [stranger, ada, bob, ada, stranger]
    const expected = ['stranger', 'ada', 'bob', 'ada', 'stranger']
    expect(await Promise.all(clients.map((client) => read(client, '/me')))).toEqual(expected)
    for (const [index, client] of clients.entries())
      expect(await read(client, '/me')).toBe(expected[index])
  })

  test('a page that does not use the session is still cached', async () => {
    let calls = 0
    const client = createTestClient(
      arrange(createApp(), sessions({ secret })).get('/', () => careless(`${++calls}`)),
    )
    expect([await read(client, '/'), await read(client, '/')]).toEqual(['1', '1'])
  })

  test.each([
    ['a token', () => bearerAuth({ tokens: { ada: 'key' } }), { Authorization: 'Bearer key' }, 401],
    [
      'a password',
      () => basicAuth({ users: { ada: 'key' } }),
      { Authorization: `Basic ${btoa('ada:key')}` },
      401,
    ],
    ['an API key', () => apiKeyAuth({ keys: { ada: 'key' } }), { 'X-API-Key': 'key' }, 401],
    ['a gate', () => gates((request) => request.headers.has('X-Staff')), { 'X-Staff': 'yes' }, 403],
  ])('no stranger gets a page that %s guards', async (__, guard, headers, refusal) => {
    const client = createTestClient(
      arrange(createApp(), guard()).get('/', () => careless('secret')),
    )
    const visits = () => [read(client, '/', { headers }), read(client, '/')]
    expect([...(await Promise.all(visits())), ...(await Promise.all(visits()))]).toEqual([
      'secret',
      refusal,
      'secret',
      refusal,
    ])
  })
})

test.each([
  ['globally', (app) => app],
  ['to a group', (app) => app.group('/')],
])(
  'a 401, 500 or 429 carries CORS, security and timing headers that were added %s, and last',
  async (_, scopeOf) => {
    const origin = 'https://app.test'
    const app = createApp({ logger: { error() {} } })
    scopeOf(app)
      .use(rateLimit({ limit: 2, windowMs: 600_000 }))
      .use(bearerAuth({ tokens: { ada: 'key' } }))
      .get('/', () => Promise.reject(new Error('bug')))
      .use(cors({ origin: [origin] }))
      .use(securityHeaders())
      .use(responseTime())
    const client = createTestClient(app, { headers: { Origin: origin } })
    for (const [status, Authorization] of [[401], [500, 'Bearer key'], [429]]) {
      const { headers, status: got } = await client.get('/', { headers: { Authorization } })
      expect([
        got,
        headers.get('access-control-allow-origin'),
        headers.get('x-content-type-options'),
        headers.has('x-response-time'),
      ]).toEqual([status, origin, 'nosniff', true])
    }
  },
)
