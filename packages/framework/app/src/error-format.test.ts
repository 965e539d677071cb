import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { toFetchHandler } from '@tenon/adapter-fetch'
import { serve } from '@tenon/adapter-node'
import { bearerAuth, gates } from '@tenon/auth'
import { cors } from '@tenon/cors'
import { csrf } from '@tenon/csrf'
import { errorHandler, problemDetails } from '@tenon/error-handler'
import { HttpError, ValidationError } from '@tenon/errors'
import { httpCache } from '@tenon/http-cache'
import { createKernel } from '@tenon/kernel'
import { createRequest, json, stream, text } from '@tenon/message'
import { proxy } from '@tenon/proxy'
import { rateLimit } from '@tenon/rate-limit'
import { createRouter } from '@tenon/router'
import { staticServer } from '@tenon/static-server'
import { validate } from '@tenon/validate'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { createApp } from './index.ts'

const logger = { error: vi.fn() }
const fail = (error) => () => {
  throw error
}
const post = (body, headers) => ({
  method: 'POST',
  body,
  headers: { 'content-type': 'application/json', ...headers },
})
const ask = async (app, path = '/', init) =>
  app.handle(createRequest(`http://localhost${path}`, init))
const bodyOf = async (...given) => JSON.parse((await ask(...given)).body)
const failing = (error, options) =>
  createApp({ logger, errorFormat: problemDetails(), ...options }).get('/', fail(error))

describe('over a socket', () => {
  const root = mkdtempSync(join(tmpdir(), 'tenon-format-'))
  let server, origin
  const send = (path, init) => fetch(new URL(path, server.url), init)

  beforeAll(async () => {
    writeFileSync(join(root, 'a.txt'), 'abc')
    writeFileSync(join(root, '404.html'), 'Our own page')
    origin = createServer((request) => request.destroy()).listen(0, '127.0.0.1')
    await once(origin, 'listening')
    const app = createApp({ logger, errorFormat: problemDetails(), bodyLimit: 100 })
    app.use(
      (request, next) =>
        request.path === '/outside' ? fail(new Error('secret'))() : next.handle(request),
      { priority: 900 },
    )
    const guarded = (path, ...middleware) => app.post(path, () => 'ok', { middleware })
    app.get('/thrown', fail(new Error('secret')))
    app.get('/users/:id', () => 'ok')
    app.get('/body', () => stream(new ReadableStream({ pull: fail(new Error('secret')) })))
    guarded('/validate', validate({ json: z.object({ a: z.string() }) }))
    guarded('/csrf', csrf())
    guarded('/auth', cors({ origin: '*' }), bearerAuth({ tokens: { a: 'b' } }))
    guarded(
      '/gate',
      gates(() => false),
    )
    guarded('/limit', rateLimit({ limit: 1, windowMs: 60_000 }))
    const cached = () => text('abc', { headers: { 'cache-control': 'max-age=60' } })
    app.get('/cached/:id', cached, { middleware: [httpCache()] })
    app.mount(
      '/router',
      createRouter().get('/a', () => 'ok'),
    )
    app.mount(
      '/app',
      createApp({ logger, trustForeignErrors: false }).get(
        '/a',
        fail({ status: 401, message: 'secret' }),
      ),
    )
    const hidden = createRouter()
    app.mount('/wrapped', { handle: (request) => hidden.handle(request) })
    const site = staticServer({ root })
    app.mount('/files', { handle: (request) => site.handle(request) })
    app.mount('/proxy', proxy(`http://127.0.0.1:${origin.address().port}`))
    server = await serve(app, { port: 0, host: '127.0.0.1', logger })
    await (await send('/limit', post())).text()
    await (await send('/cached/1')).text()
  })
  afterAll(async () => {
    await Promise.all([server.close(), origin.close()])
    rmSync(root, { recursive: true })
  })

  test.each([
    [500, '/thrown'],
    [500, '/thrown', { headers: { accept: 'text/html' } }],
    [500, '/outside'],
    [500, '/body'],
    [404, '/nowhere'],
    [405, '/thrown', post(), 'allow'],
    [400, '/users/%E0'],
    [400, '/validate', post('{}')],
    [400, '/validate', post('{')],
    [413, '/validate', post(' '.repeat(101))],
    [415, '/validate', post('a', { 'content-type': 'text/plain' })],
    [403, '/csrf', post('{}', { 'sec-fetch-site': 'cross-site' })],
    [401, '/auth', post(), 'www-authenticate'],
    [401, '/auth', post('', { origin: 'https://a.example' }), 'access-control-allow-origin'],
    [403, '/gate', post()],
    [429, '/limit', post(), 'retry-after'],
    [504, '/cached/2', { headers: { 'cache-control': 'only-if-cached' } }, 'cache-status'],
    [416, '/cached/1', { headers: { range: 'bytes=9-' } }, 'content-range'],
    [404, '/router/b'],
    [405, '/router/a', post(), 'allow'],
    [404, '/app/b'],
    [500, '/app/a'],
    [404, '/wrapped/b'],
    [404, '/files/b.txt'],
    [400, '/files/%E0'],
    [405, '/files/a.txt', post(), 'allow'],
    [412, '/files/a.txt', { headers: { 'if-match': '"x"' } }],
    [416, '/files/a.txt', { headers: { range: 'bytes=9-' } }, 'content-range'],
    [502, '/proxy/a'],
  ])('a %i from %s is a problem', async (status, path, init, header = 'content-type') => {
    const response = await send(path, init)
    const body = await response.text()
    expect([response.status, response.headers.get('content-type')]).toEqual([
      status,
      'application/problem+json',
    ])
    expect(JSON.parse(body)).toMatchObject({ type: 'about:blank', status })
    expect(body).not.toContain('secret')
    expect(response.headers.has(header)).toBe(true)
  })

  test("a browser still gets a site's own page", async () => {
    const response = await send('/files/b', { headers: { accept: 'text/html' } })
    expect([response.status, await response.text()]).toEqual([404, 'Our own page'])
    expect(response.headers.get('vary')).toMatch(/Accept(,|$)/)
  })
})

test('the kernel, a Fetch runtime and a bare router follow the format', async () => {
  const errorFormat = ({ status }) => ({ code: status })
  const kernel = await createKernel({ errorFormat })
  expect(await (await toFetchHandler(kernel)(new Request('http://localhost/x'))).json()).toEqual({
    code: 404,
  })
  expect(await bodyOf(createRouter().use(errorHandler({ errorFormat })))).toEqual({ code: 404 })
})

test("a responder, a mounted app's format and a group's all win", async () => {
  const app = failing(new RangeError()).onError(RangeError, () => ({ by: 'responder' }))
  app.mount('/app', createApp({ errorFormat: () => ({ by: 'app' }) }))
  const middleware = [cors({ origin: '*' }), errorHandler({ errorFormat: () => ({ by: 'group' }) })]
  app.group('/group', { middleware }).get('/a', fail(new HttpError(409)))
  expect(await bodyOf(app)).toEqual({ by: 'responder' })
  expect(await bodyOf(app, '/app/x')).toEqual({ by: 'app' })
  expect(await bodyOf(app, '/group/a')).toEqual({ by: 'group' })
})

test('a formatter gets nothing that is hidden', async () => {
  const errorFormat = vi.fn(() => ({}))
  await ask(
    failing(new ValidationError('secret', { a: 'secret' }, { expose: false }), { errorFormat }),
  )
  expect(errorFormat.mock.calls[0][0]).toEqual({ status: 400, message: 'Bad Request' })
})

test('all issues arrive, where the default has the first of each field', async () => {
  const schema = z.object({ tags: z.array(z.string().min(3, 'Short').regex(/^#/, 'No #')) })
  const middleware = [validate({ query: z.object({ q: z.string('Ask') }), json: schema })]
  const run = (errorFormat, tags) =>
    bodyOf(
      createApp({ errorFormat }).post('/', () => 'ok', { middleware }),
      '/',
      post(JSON.stringify({ tags })),
    )
  expect(await run(undefined, ['a'])).toEqual({
    error: 'Validation failed',
    data: { q: 'Ask', 'tags.0': 'Short' },
  })
  expect(await run(problemDetails(), ['a'])).toEqual({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    detail: 'Validation failed',
    errors: [
      { detail: 'Ask', pointer: '#/q', in: 'query' },
      { detail: 'Short', pointer: '#/tags/0', in: 'json' },
      { detail: 'No #', pointer: '#/tags/0', in: 'json' },
    ],
  })
  expect((await run(problemDetails(), Array(600).fill('a'))).errors).toHaveLength(1000)
})

test("a ValidationError's fields are its issues, and other data is kept", async () => {
  const { errors } = await bodyOf(failing(new ValidationError('No', { 'a.b': 'Bad' })))
  expect(errors).toEqual([{ detail: 'Bad', pointer: '#/a/b' }])
  expect((await bodyOf(failing(new ValidationError('No', { max: 3 })))).data).toEqual({ max: 3 })
})

test('a pointer leads back to its path', async () => {
  const step = fc.string({
    unit: fc.constantFrom('~', '/', '0', '1', '%', '#', ' ', 'é', '😀', '\uD800'),
  })
  await fc.assert(
    fc.asyncProperty(fc.array(step), async (path) => {
      const { errors } = await bodyOf(
        failing(new ValidationError('', undefined, { issues: [{ path, message: '' }] })),
      )
      const steps = decodeURIComponent(errors[0].pointer).split('/').slice(1)
      expect(steps.map((each) => each.replaceAll('~1', '/').replaceAll('~0', '~'))).toEqual(
        path.map((each) => each.toWellFormed()),
      )
    }),
  )
})

test('extend adds members, and cannot change the status', async () => {
  const errorFormat = problemDetails({
    extend: (_, { path }) => ({ instance: path, status: 200, type: undefined }),
  })
  expect(await bodyOf(createApp({ errorFormat }), '/x')).toEqual({
    type: 'about:blank',
    title: 'Not Found',
    status: 404,
    instance: '/x',
  })
})

test("a whole response keeps its status, and gets the error's headers", async () => {
  const error = new HttpError(400, 'No', undefined, { headers: { 'x-why': 'because' } })
  const { status, headers } = await ask(
    failing(error, { errorFormat: () => json({}, { status: 422 }) }),
  )
  expect([status, headers.get('x-why'), headers.get('cache-control')]).toEqual([
    422,
    'because',
    'no-store',
  ])
})

test.each([fail(new Error('Broken')), () => {}, async () => fail(new Error('Broken'))()])(
  'a formatter that fails is logged, and gives a 500 (%#)',
  async (errorFormat) => {
    logger.error.mockClear()
    expect(await bodyOf(createApp({ logger, errorFormat }))).toEqual({
      error: 'Internal Server Error',
    })
    expect(logger.error.mock.calls[0][0]).toBe('Formatting an error failed')
  },
)

test('data that cannot be sent is a 500 in the format', async () => {
  expect(await bodyOf(failing(new HttpError(400, 'No', { n: 1n })))).toMatchObject({ status: 500 })
})

test('in development a client gets the stack in the format, and a browser the page', async () => {
  const app = failing(new Error('Oops'), { isDevelopment: true })
  expect(await bodyOf(app)).toMatchObject({ status: 500, detail: 'Oops', stack: expect.any(Array) })
  expect((await ask(app, '/', { headers: { accept: 'text/html' } })).body).toContain(
    '<h1>Oops</h1>',
  )
})

test('the error handler describes the format, and a wrong one fails at start-up', () => {
  expect(errorHandler({ errorFormat: problemDetails() }).apiDescription.errorFormat).toMatchObject({
    mediaType: 'application/problem+json',
    schema: { required: ['type', 'title', 'status'] },
  })
  expect(() => createApp({ errorFormat: 'problem' })).toThrow(
    'createApp: "errorFormat" must be a function',
  )
  expect(() => createApp({ errorFormat: problemDetails })).toThrow('call it: problemDetails()')
})

describe('validationStatus', () => {
  const errorFormat = problemDetails({ validationStatus: 422 })
  class TitleTaken extends ValidationError {}

  test.each([
    ['one with fields', new ValidationError(undefined, { title: 'Too long' }), 422],
    ['one with only a message', new ValidationError('No'), 422],
    ['a subclass', new TitleTaken(), 422],
    ['one that is a cause', new Error('Failed', { cause: new ValidationError() }), 422],
    ['another 400', new HttpError(400), 400],
    ['an unexpected error', new Error('Failed'), 500],
  ])('%s', async (_, error, status) => {
    const response = await ask(failing(error, { errorFormat }))
    expect([response.status, JSON.parse(response.body).status]).toEqual([status, status])
  })

  test('a mounted app has it, and malformed JSON stays a 400', async () => {
    const middleware = [validate({ json: z.string() })]
    const inner = createApp().post('/', () => 'ok', { middleware })
    const app = createApp({ errorFormat }).mount('/m', inner)
    expect((await ask(app, '/m', post('1'))).status).toBe(422)
    expect((await ask(app, '/m', post('{'))).status).toBe(400)
  })

  test.each([200, 500, 422.5, '422'])('%j fails at start-up', (validationStatus) => {
    expect(() => createApp({ errorFormat: { format: () => ({}), validationStatus } })).toThrow(
      /validationStatus/,
    )
  })
})
