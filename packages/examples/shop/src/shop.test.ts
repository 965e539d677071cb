import { serve } from '@tenon/adapter-node'
import { createTestClient } from '@tenon/test-client'
import { auditServer } from 'graphql-http'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { createShop } from './shop.ts'
import { initdb, startPostgres } from './test-support/postgres.ts'

const sendReview = (client, text, options = {}) =>
  client.post('/products/saw', { form: { action: 'review', product: 'saw', text }, ...options })

describe('on PGlite', () => {
  // One for all tests, since it takes seconds to start.
  let shop, client
  beforeAll(async () => {
    shop = await createShop({ TENON_MODULES_REVIEWS_MAX_LENGTH: '20' })
    client = createTestClient(shop, { followRedirects: true })
  }, 180_000)
  afterAll(() => shop.stop())

  test('the catalogue lists its products in the configured currency', async () => {
    expect(await (await client.get('/')).text()).toContain('Tenon saw</a>, €59.00')
    for (const slug of ['plane', '%00'])
      expect((await client.get(`/products/${slug}`)).status).toBe(404)
  })

  test("the reviews module extends the catalogue's page", async () => {
    expect(
      shop
        .routes()
        .find(({ name }) => name === 'product')
        .middleware.slice(-2),
    ).toEqual(['load-product', 'reviews'])
    const page = await sendReview(client, 'Skär <b>bra</b>')
    expect(page.redirected).toBe(true)
    expect(await page.text()).toContain('<blockquote>Skär &lt;b&gt;bra&lt;/b&gt;</blockquote>')
    expect(await (await client.get('/products/mallet')).text()).not.toContain('<blockquote>')
  })

  test('a refused review shows its error on the page, and keeps the text', async () => {
    const page = await (await sendReview(client, 'x'.repeat(21))).text()
    expect(page).toContain('Keep it to 20 characters.')
    expect(page).toContain(`${'x'.repeat(21)}</textarea>`)
  })

  test('another site cannot post a review', async () => {
    expect(
      (await sendReview(client, 'Spam', { headers: { origin: 'https://other.example' } })).status,
    ).toBe(403)
  })

  test('GraphQL reads the same products, within the body limit', async () => {
    const response = await client.post('/graphql', {
      json: { query: '{ product(slug: "saw") { cents } }' },
    })
    expect(await response.json()).toEqual({ data: { product: { cents: 5900 } } })
    expect((await client.post('/graphql', { json: { query: ' '.repeat(2 ** 20) } })).status).toBe(
      413,
    )
  })

  test("the endpoint passes graphql-http's server audit", async () => {
    const server = await serve(shop, { port: 0 })
    onTestFinished(() => server.close())
    const results = await auditServer({ url: `${server.url}/graphql` })
    expect(results.length).toBeGreaterThan(50)
    expect(results.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([])
  })
})

test.skipIf(initdb === undefined)(
  'with DATABASE_URL, a review is still there after a restart',
  async () => {
    const postgres = startPostgres()
    onTestFinished(() => postgres.stop())
    const first = await createShop({ DATABASE_URL: postgres.url })
    await sendReview(createTestClient(first), 'Lasts well')
    await first.stop()

    const second = await createShop({ DATABASE_URL: postgres.url })
    const page = await (await createTestClient(second).get('/products/saw')).text()
    await second.stop()
    expect(page).toContain('<blockquote>Lasts well</blockquote>')
  },
)
