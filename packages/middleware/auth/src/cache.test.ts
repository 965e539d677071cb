import { createApp } from '@tenon/app'
import { httpCache } from '@tenon/http-cache'
import { text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { describe, expect, test } from 'vitest'
import { apiKeyAuth, bearerAuth, gates, getUser } from './index.ts'

const secrets = { ann: 'a', bob: 'b' }
const cached = (request, directives: string) =>
  text(`For ${getUser<string>(request)}`, { headers: { 'cache-control': directives } })

describe.each([
  ['a token', bearerAuth({ tokens: secrets }), (key) => ({ authorization: `Bearer ${key}` })],
  ['a key', apiKeyAuth({ keys: secrets }), (key) => ({ 'x-api-key': key })],
])('with %s', (_, auth, headersFor) => {
  test.each([
    ['inside', 'public, max-age=60', 'For ann'],
    ['inside', 's-maxage=60', 'For ann'],
    ['inside', 'max-age=60, must-revalidate', 'For bob'],
    ['inside', 'max-age=60', 'For bob'],
    ['inside', 'private, max-age=60, must-revalidate', 'For bob'],
    ['outside', 'public, s-maxage=60', 'For bob'],
  ])('a cache %s gives Bob, under %s, the page "%s"', async (place, directives, page) => {
    const app = createApp()
    for (const layer of place === 'inside' ? [auth, httpCache()] : [httpCache(), auth])
      app.use(layer)
    app.get('/', (request) => cached(request, directives))
    const client = createTestClient(app)
    await client.get('/', { headers: headersFor('a') })
    const response = await client.get('/', { headers: headersFor('b') })
    expect(await response.text()).toBe(page)
    expect(response.headers.get('cache-control')).toContain('private')
    expect((await client.get('/')).status).toBe(401)
  })
})

test('a cache outside a gate does not give the guarded page to a stranger', async () => {
  const app = createApp().use(httpCache())
  const middleware = [gates((request) => request.headers.has('x-staff'))]
  app.get('/', (request) => cached(request, 'public, max-age=60'), { middleware })
  const client = createTestClient(app)
  expect((await client.get('/', { headers: { 'x-staff': '1' } })).status).toBe(200)
  expect((await client.get('/')).status).toBe(403)
})
