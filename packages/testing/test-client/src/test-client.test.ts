import { createApp } from '@tenon/app'
import { empty, json, redirect, text } from '@tenon/message'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createTestClient } from './index.ts'

const echo = async (request) =>
  json({
    method: request.method,
    url: request.url,
    headers: Object.fromEntries(request.headers),
    body: await request.text(),
    from: request.context.remoteAddress,
  })

test.each(['get', 'post', 'put', 'patch', 'delete', 'options'])(
  '%s sends its method, query and headers',
  async (verb) => {
    const client = createTestClient(echo, {
      baseUrl: 'https://site.test',
      headers: { A: '1', B: '1' },
    })
    expect(
      await (await client[verb]('//a', { query: { t: ['é', 2] }, headers: { b: '2' } })).json(),
    ).toEqual({
      method: verb.toUpperCase(),
      url: 'https://site.test//a?t=%C3%A9&t=2',
      headers: { host: 'site.test', a: '1', b: '2' },
      body: '',
      from: '127.0.0.1',
    })
  },
)

test.each([
  [{ json: null }, 'application/json', 'null', '4'],
  [{ form: { a: ['b c', 1] } }, 'application/x-www-form-urlencoded', 'a=b+c&a=1', '9'],
  [{ body: 'é' }, undefined, 'é', '2'],
  [{ body: ['a', 'b'] }, undefined, 'ab', undefined],
])('sends %j', async (options, type, content, length) => {
  const { headers, body } = await (await createTestClient(echo).post('/', options)).json()
  expect([headers['content-type'], body, headers['content-length']]).toEqual([
    type,
    content,
    length,
  ])
})

test('uploads files beside fields', async () => {
  let form
  const client = createTestClient(async (request) => ((form = await request.form()), empty()))
  await client.post('/', {
    form: { title: 'é' },
    files: {
      docs: [{ name: '日本.txt', content: 'a', type: 'text/plain' }, new File(['b'], 'b.bin')],
    },
  })
  const files = await Promise.all(
    form.getAll('docs').map(async (file) => [file.name, file.type, await file.text()]),
  )
  expect([form.get('title'), files]).toEqual([
    'é',
    [
      ['日本.txt', 'text/plain', 'a'],
      ['b.bin', 'application/octet-stream', 'b'],
    ],
  ])
})

test('keeps cookies as a browser does', async () => {
  const app = createApp()
    .post('/login', () =>
      empty()
        .withCookie('id', 'é;')
        .withCookie('admin', '1', { path: '/admin' })
        .withCookie('tls', '1', { secure: true }),
    )
    .post('/logout', () => empty().withoutCookie('id'))
    .fallback(({ cookies }) => [...cookies].map(([name]) => name).join())
  const client = createTestClient(app, { baseUrl: 'http://site.test' })
  const sentTo = async (path, options) => (await client.get(path, options)).text()
  await client.post('/login')
  expect([await sentTo('/'), await sentTo('/admin/x'), client.cookies.get('id')]).toEqual([
    'id',
    'admin,id',
    'é;',
  ])
  await client.post('/logout')
  client.cookies.set('own', '1')
  expect(await sentTo('/', { headers: { cookie: 'once=1' } })).toBe('once,own')
  client.cookies.clear()
  expect(await sentTo('/admin')).toBe('')
})

const redirecting = createApp()
  .any('/to/:status', ({ query }, { status }) =>
    redirect(query.get('url') ?? '../end', { status: Number(status) }).withCookie('hop', '1'),
  )
  .redirect('/loop', '/loop')
  .any('/end', echo)

test.each([
  ['POST', 302, 'GET', ''],
  ['PUT', 302, 'PUT', 'data'],
  ['PUT', 303, 'GET', ''],
  ['POST', 307, 'POST', 'data'],
])('%s follows a %i with %s', async (sent, status, method, body) => {
  const response = await createTestClient(redirecting, { followRedirects: true }).request(
    sent,
    `/to/${status}`,
    { body: 'data' },
  )
  expect([response.url, response.redirected]).toEqual(['http://localhost/end', true])
  expect(await response.json()).toMatchObject({ method, body, headers: { cookie: 'hop=1' } })
})

test('follows only when asked, only within the site, and not for ever', async () => {
  const client = createTestClient(redirecting)
  expect((await client.get('/to/302')).status).toBe(302)
  expect(
    (await client.get('/to/302?url=https://other.test', { followRedirects: true })).status,
  ).toBe(302)
  await expect(client.get('/loop', { followRedirects: true })).rejects.toThrow('more than 20 times')
})

test('follows 20 redirects in a row, and not 21', async () => {
  const countDown = ({ path }) => (path === '/0' ? text('end') : redirect(`/${path.slice(1) - 1}`))
  const client = createTestClient(countDown, { followRedirects: true })
  expect(await (await client.get('/20')).text()).toBe('end')
  await expect(client.get('/21')).rejects.toThrow('more than 20 times')
})

test('any Location is followed or handed back', async () => {
  const parts = [
    'app:',
    'https:',
    '//',
    'localhost',
    'u:p@',
    '/',
    '\\',
    '[',
    '%',
    '#',
    '?',
    'é',
    ':',
  ]
  const locations = fc
    .array(fc.constantFrom(...parts), { size: 'small' })
    .map((all) => all.join(''))
  const examples = [['app://localhost/done'], ['//['], ['//u:p@localhost/a#b']]
  await fc.assert(
    fc.asyncProperty(locations, async (location) => {
      let calls = 0
      const once = () => (calls++ ? empty() : empty({ status: 302, headers: { location } }))
      const { status } = await createTestClient(once).get('/', { followRedirects: true })
      expect([204, 302]).toContain(status)
    }),
    { examples },
  )
})

test('finishes requests, waits for background work, and passes an abort on', async () => {
  const events = []
  const client = createTestClient(
    ({ context }) => {
      context.onFinish(({ aborted }) => events.push(aborted))
      context.waitUntil(
        new Promise((resolve) => setTimeout(resolve, 20)).then(() => events.push(context.platform)),
      )
      return text('')
    },
    { platform: 'env' },
  )
  await client.head('/')
  await client.settled()
  await client.get('/', { signal: AbortSignal.abort() })
  expect(events.slice(0, 3)).toEqual([false, 'env', true])
})

test('a mistake is refused', async () => {
  const client = createTestClient(echo)
  await expect(client.post('/', { json: 1, form: {} })).rejects.toThrow('only one of')
  await expect(client.get('/', { json: 1 })).rejects.toThrow('has no body')
  await expect(client.post('/', { body: { a: 1 } })).rejects.toThrow('Only a stream')
})

test('a base URL without its scheme is refused at once', () => {
  expect(() => createTestClient(echo, { baseUrl: 'localhost:3000' })).toThrow('"baseUrl" must be')
})
