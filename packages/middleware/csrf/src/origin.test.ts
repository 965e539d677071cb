import { createApp } from '@tenon/app'
import { middlewareContract } from '@tenon/conformance'
import { createRequest, text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { trustProxy } from '@tenon/trust-proxy'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { csrf, type CsrfOptions } from './index.ts'
import { findOriginFault } from './origin.ts'
import { verdict } from './test-support/site.ts'

function send(
  url: string,
  headers: Record<string, string>,
  options?: CsrfOptions,
  method = 'POST',
) {
  const app = createApp()
    .use(csrf(options))
    .use(() => text('done'))
  return verdict(createTestClient(app).request(method, url, { headers }))
}

const crossSite = { 'sec-fetch-site': 'cross-site', origin: 'https://other.example' }

for (const { name, run } of middlewareContract(() => csrf())) {
  test(name, () => expect(run()).resolves.toBeUndefined())
}

test.each<[string, Record<string, string>]>([
  ['https://shop.example/', {}],
  ['https://shop.example/', { 'sec-fetch-site': 'none' }],
  ['https://shop.example/', { 'sec-fetch-site': 'same-origin', origin: 'null' }],
  ['https://shop.example/', { origin: 'https://SHOP.example:443' }],
  ['https://second.example/', { origin: 'https://second.example' }],
  ['http://shop.example/', { origin: 'https://shop.example' }],
  ['http://shop.example:443/', { origin: 'https://shop.example' }],
  ['http://app:3000/', { 'sec-fetch-site': 'same-origin', origin: 'https://shop.example' }],
])('%s accepts %o', async (url, headers) => {
  expect(await send(url, headers)).toBe(200)
})

test.each<[Record<string, string>, string]>([
  [
    crossSite,
    'Sec-Fetch-Site is "cross-site" and the Origin "https://other.example" is not trusted',
  ],
  [{ 'sec-fetch-site': 'same-site' }, 'Sec-Fetch-Site is "same-site" and there is no Origin'],
  [{ origin: 'null' }, 'the Origin "null" does not match "https://shop.example"'],
  [{ origin: '' }, 'the Origin "" does not match'],
  [
    { origin: 'http://shop.example' },
    '"http://shop.example" does not match "https://shop.example"',
  ],
  [{ origin: 'https://shop.example:8443' }, 'does not match'],
  [{ origin: 'https://shop.example.other.example' }, 'does not match'],
  [{ origin: 'https://other.example', 'x-forwarded-host': 'other.example' }, 'use trustProxy()'],
])('refuses %o and says why', async (headers, reason) => {
  expect(await send('https://shop.example/', headers)).toContain(reason)
})

test('checks every method but GET, HEAD and OPTIONS', async () => {
  const methods = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'PATCH', 'DELETE', 'PURGE']
  const verdicts = await Promise.all(methods.map((method) => send('/', crossSite, {}, method)))
  expect(methods.filter((_, index) => verdicts[index] === 200)).toEqual(['GET', 'HEAD', 'OPTIONS'])
})

test.each([
  ['https://Other.example:443/', 'https://other.example'],
  ['https://bücher.example', 'https://xn--bcher-kva.example'],
  ['capacitor://localhost', 'capacitor://localhost'],
])('the trusted origin %s admits %s, and not "null"', async (entry, origin) => {
  const options = { trustedOrigins: [entry] }
  expect(await send('/', { ...crossSite, origin }, options)).toBe(200)
  expect(await send('/', { ...crossSite, origin: 'null' }, options)).toContain('not trusted')
})

test.each([
  ['/hook', true],
  ['/hook/', true],
  ['/hook/more', false],
  ['/hooks', false],
  ['/api', true],
  ['/api/a/b', true],
  ['/apiary', false],
  ['/api%2Fa', false],
  ['/api/../account', false],
  ['/%zz', false],
  ['/caf%C3%A9', true],
  ['/', false],
])('%s is exempt: %s', async (path, isExempt) => {
  const result = await send(path, crossSite, { exempt: ['/hook', '/api/*', '/café'] })
  expect(result === 200).toBe(isExempt)
})

test('a function can exempt, but a promise exempts nothing', async () => {
  const exempt: CsrfOptions['exempt'] = (request) => request.path === '/open'
  expect(await send('/open', crossSite, { exempt })).toBe(200)
  expect(await send('/shut', crossSite, { exempt })).toContain('CSRF check failed')
  const middleware = csrf({ exempt: (async () => false) as never })
  const post = createRequest('/', { method: 'POST' })
  expect(() => middleware.process(post, { handle: () => text('') })).toThrow('not be async')
})

test.each<[object, string]>([
  [{ trustedOrigins: ['shop.example'] }, 'such as "https://example.com"'],
  [{ trustedOrigins: ['https://*.example.com'] }, 'no path or wildcard'],
  [{ trustedOrigins: ['https://example.com/app'] }, 'no path or wildcard'],
  [{ exempt: ['hook'] }, 'such as "/webhook"'],
  [{ exempt: ['/api*'] }, 'such as "/api/*"'],
  [{ exempt: ['/hooks/:id'] }, 'such as "/api/*"'],
  [{ field: '"' }, 'a plain name'],
  [{ header: 'a b' }, 'a plain name'],
])('%o fails at start-up', (options, message) => {
  expect(() => csrf(options)).toThrow(message)
})

test('behind a proxy that rewrites Host, the public origin counts', async () => {
  const app = createApp()
    .use(trustProxy(['127.0.0.1']))
    .use(csrf())
    .post('/', () => 'done')
  const post = (host: string, origin: string) => {
    const headers = {
      origin,
      'x-forwarded-for': '192.0.2.1',
      'x-forwarded-host': host,
      'x-forwarded-proto': 'https',
    }
    return verdict(createTestClient(app).post('http://app:3000/', { headers }))
  }
  expect(await post('one.example', 'https://one.example')).toBe(200)
  expect(await post('two.example', 'https://two.example')).toBe(200)
  expect(await post('two.example', 'https://one.example')).toContain(
    '"https://one.example" does not match "https://two.example"',
  )
})

test('any other Origin is refused', async () => {
  const piece = fc.constantFrom(...'https:// // shop.example @ : 1 [ % \\ . é ß null'.split(' '))
  await fc.assert(
    fc.asyncProperty(fc.array(piece), async (pieces) => {
      const origin = `${pieces.join('')}x`.replaceAll('shop', 'xshop')
      expect(await send('https://shop.example/', { origin })).toContain('does not match')
    }),
  )
})

test('an Origin that is no URL is still refused once the check is optimised', () => {
  const request = createRequest('/', { headers: { origin: 'https://\xc3\x9f.example' } })
  const faults = Array.from({ length: 20_000 }, () => findOriginFault(request, new Set()))
  expect(faults).not.toContain(undefined)
})
