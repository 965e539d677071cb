import { gzipSync } from 'node:zlib'
import { createApp } from '@tenon/app'
import { json, originalUrl, text } from '@tenon/message'
import { createRouter } from '@tenon/router'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { BasePath } from './base-path.ts'
import { hosts, postJson, start } from './test-support/hosts.ts'

describe.each(Object.keys(hosts))('a handler in %s', (name) => {
  test('gets the path below its base, and leaves the rest to the host', async () => {
    const { send, url } = await start(name, (host) => {
      host.mount('/api', (request) => json([request.path, originalUrl(request)]))
      host.route('/apiary', () => ({ body: 'bees' }))
    })
    for (const [sent, path] of [
      ['/api/users/a%2Fb?x=%26', '/users/a%2Fb'],
      ['/api/caf%C3%A9', '/caf%C3%A9'],
      ['/api', '/'],
      ['/api/', '/'],
      ['/api?x', '/'],
    ]) {
      expect(await (await send(sent)).json()).toEqual([path, url + sent])
    }
    expect(await (await send('/apiary')).text()).toBe('bees')
  })

  test('an app routes, redirects and refuses below its base', async () => {
    const app = createApp({ trailingSlash: 'redirect' }).get('/users/:id', (_, { id }) => ({ id }))
    const { send } = await start(name, (host) => host.mount('/api', app))
    expect(await (await send('/api/users/7')).json()).toEqual({ id: '7' })
    expect((await send('/api/users/7/')).headers.get('location')).toBe('/api/users/7')
    expect((await send('/api/users/7', { method: 'PUT' })).status).toBe(405)
    expect((await send('/api/none')).status).toBe(404)
  })

  test("keeps the host's headers, and its cookies beside its own", async () => {
    const { send } = await start(name, (host) => {
      host.setFirst(() => ({ 'x-host': 'yes', 'x-both': 'host', 'set-cookie': 'h=0' }))
      host.mount('/', () =>
        text('', { headers: { 'x-both': 'tenon' } })
          .withCookie('a', '1')
          .withCookie('b', '2'),
      )
    })
    const { headers } = await send()
    expect([headers.get('x-host'), headers.get('x-both')]).toEqual(['yes', 'tenon'])
    expect(headers.getSetCookie().toSorted()).toEqual(['a=1; Path=/', 'b=2; Path=/', 'h=0'])
  })

  test('gets the exact bytes of a body that the host has not parsed', async () => {
    const { send } = await start(name, (host) =>
      host.mount('/', async (request) => text(await request.text())),
    )
    const body = '{ "a" :1.0 }'
    expect(await (await send('/', { ...postJson(0), body })).text()).toBe(body)
  })

  test('reads JSON, a form and text that the host has parsed', async () => {
    const router = createRouter()
      .post('/json', async (request) => json(await request.json()))
      .post('/form', async (request) => json([...(await request.form())]))
      .post('/text', (request) => request.text())
    const { send } = await start(name, (host) => host.mountParsed(router))
    const value = { name: 'Zoë', list: [1, null] }
    expect(await (await send('/json', postJson(value))).json()).toEqual(value)
    const body = new URLSearchParams('a=é %26&b=1&b=2&c[d]=3')
    expect(await (await send('/form', { method: 'POST', body })).json()).toEqual([...body])
    expect(await (await send('/text', { method: 'POST', body: '日本' })).text()).toBe('日本')
  })

  test('a mistake in its set-up fails at once', () => {
    const router = createRouter().use((request, next) => next.handle(request), { before: 'auth' })
    expect(() => hosts[name]().mount('/', router)).toThrow('"auth", which is unknown')
    expect(() => hosts[name]().use([])).toThrow('join several with createPipeline')
    expect(() => hosts[name]().use(router, { basePath: '/:id' })).toThrow('must be a plain path')
    expect(() => hosts[name]().use(router, { basepath: '/a' })).toThrow('did you mean "basePath"')
  })
})

test('a body that Express has inflated and decoded arrives as plain UTF-8', async () => {
  const { send } = await start('Express', (host) =>
    host.mountParsed(async (request) => text(await request.text())),
  )
  const headers = { 'content-type': 'text/plain; charset=latin1', 'content-encoding': 'gzip' }
  const body = gzipSync(Buffer.from('café', 'latin1'))
  expect(await (await send('/', { method: 'POST', headers, body })).text()).toBe('café')
})

test('a base path matches whole segments, however they are spelled', () => {
  const segments = fc.array(fc.stringMatching(/^[a-zé ]{1,5}$/), { minLength: 1, maxLength: 3 })
  const spelling = fc.constantFrom(
    (segment) => `/${encodeURIComponent(segment)}`,
    (segment) => `//${encodeURIComponent(segment.toUpperCase())}`,
    (segment) => `/${Buffer.from(segment).toString('hex').replaceAll(/../g, '%$&')}`,
  )
  fc.assert(
    fc.property(segments, spelling, fc.constantFrom('', '/', '/x/%'), (names, spell, rest) => {
      const base = new BasePath(`/${names.join('/')}/`)
      const prefix = names.map(spell).join('')
      expect(base.prefixOf(prefix + rest)).toBe(prefix)
      expect(base.prefixOf(`${prefix}x${rest}`)).toBeUndefined()
    }),
  )
})
