import { HttpError, NotFoundError } from '@tenon/errors'
import { createRequest, html, text } from '@tenon/message'
import { createRouter } from '@tenon/router'
import { createTestClient } from '@tenon/test-client'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp } from './index.ts'

async function ask(app, path, method = 'GET', options) {
  const response = await createTestClient(app).request(method, path, options)
  return `${response.status} ${await response.text()}`
}

const team = async (request, next) => (await next.handle(request)).withHeader('X-Team', 'web')

test.each([
  [() => text('a', { status: 201 }), '201 a'],
  [async () => new Response('a', { status: 202 }), '202 a'],
  [() => 'a', '200 a'],
  [async () => ({ a: [1] }), '200 {"a":[1]}'],
  [() => html`<b>${'<'}`, '200 <b>&lt;'],
])('a handler may return %#', async (handler, expected) => {
  expect(await ask(createApp().get('/', handler), '/')).toBe(expected)
})

test('a synchronous route is answered synchronously', () => {
  expect(
    createApp()
      .get('/:id', (_, { id }) => id)
      .handle(createRequest('/7')).body,
  ).toBe('7')
})

test('returning nothing is an error that names the route, on standard error by default', async () => {
  const written = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => written.mockRestore())
  const app = createApp().get('/users/:id', async () => {}, { name: 'user' })
  expect(await ask(app, '/users/1')).toBe('500 {"error":"Internal Server Error"}')
  expect(written.mock.calls).toMatchObject([
    [
      '%s',
      'GET /users/1 failed',
      { message: expect.stringContaining('GET /users/:id ("user") returned nothing') },
    ],
  ])
})

test.each([
  ['GET', '/none', 404],
  ['PUT', '/', 405],
  ['GET', '/%E0%A4%A', 400],
])(
  'global middleware gets a response for %s %s, which onError can shape',
  async (method, path, status) => {
    const app = createApp()
      .get('/', () => '')
      .use(team)
      .onError(HttpError, () => 'own')
    const response = await createTestClient(app).request(method, path)
    expect([response.status, response.headers.get('x-team'), await response.text()]).toEqual([
      status,
      'web',
      'own',
    ])
  },
)

test("a user's middleware can catch what a handler throws", async () => {
  const app = createApp()
    .use((request, next) => next.handle(request).catch((error) => text(error.message)))
    .get('/', () => Promise.reject(new NotFoundError('caught')))
  expect(await ask(app, '/')).toBe('200 caught')
})

test.each([0, 900])(
  'a middleware of priority %i that fails, or forgets to return, is logged once',
  async (priority) => {
    const logger = { error: vi.fn() }
    for (const broken of [() => JSON.parse('{'), async () => {}]) {
      expect(await ask(createApp({ logger }).use(broken, { priority }), '/')).toMatch(/^500/)
    }
    expect(logger.error).toHaveBeenCalledTimes(2)
  },
)

test("the body limit is the app's, unless a read has its own", async () => {
  const app = createApp({ bodyLimit: 3 })
    .post('/', (request) => request.text())
    .post('/big', (request) => request.text({ limit: 4 }))
  const answers = await Promise.all(
    [
      ['/', 'abc'],
      ['/', 'abcd'],
      ['/big', 'abcd'],
    ].map(([path, body]) => ask(app, path, 'POST', { body })),
  )
  expect(answers).toEqual([
    '200 abc',
    '413 {"error":"The body is larger than the limit of 3 bytes"}',
    '200 abcd',
  ])
})

describe('what no route matches', () => {
  const only = (path) => ({
    process: (request, next) => (request.path === path ? text(path) : next.handle(request)),
    handle: (request) =>
      request.path === path ? text(path) : text(`not ${path}`, { status: 404 }),
  })

  test('goes through global middleware to the fallbacks in order, and the last one answers', async () => {
    const app = createApp()
      .fallback(only('/a'))
      .fallback(only('/b'))
      .use(team)
      .get('/route', () => 'route')
    expect(await Promise.all(['/route', '/a', '/b', '/c'].map((path) => ask(app, path)))).toEqual([
      '200 route',
      '200 /a',
      '200 /b',
      '404 not /b',
    ])
    expect((await createTestClient(app).get('/a')).headers.get('x-team')).toBe('web')
  })

  test('a page may stand beside a POST route of its path, in a mounted app too', async () => {
    const inner = createRouter().post('/a', () => '')
    const app = createApp()
      .post('/a', () => '')
      .post('/b', () => '')
      .mount('/inner', inner)
      .fallback(only('/a'))
      .fallback(() => 'all')
    const outer = createApp().mount('/app', app)
    const answers = await Promise.all([
      ask(app, '/a'),
      ask(outer, '/app/a'),
      ask(app, '/a', 'PUT'),
      ask(app, '/b'),
      ask(app, '/inner/a'),
    ])
    expect(answers.map((answer) => answer.slice(0, 3))).toEqual(['200', '200', '405', '405', '405'])
  })

  test('ends at notFound, whose bare data is a 404', async () => {
    const app = createApp()
      .notFound(({ path }) => ({ path }))
      .fallback(only('/a'))
    expect([await ask(app, '/a'), await ask(app, '/b')]).toEqual(['200 /a', '404 {"path":"/b"}'])
  })

  test('leaves a mounted router for the fallback, and stays in a mounted app', async () => {
    const app = createApp()
      .mount('/router', createRouter())
      .mount('/app', createApp())
      .fallback(({ path }) => path)
    expect([await ask(app, '/router/x'), await ask(app, '/app/x')]).toEqual([
      '200 /router/x',
      '404 {"error":"Not Found"}',
    ])
  })
})

test.each([
  [() => createApp({ bodyLimit: '1mb' }), '"bodyLimit" must be a number'],
  [() => createApp({ development: true }), 'did you mean "isDevelopment"?'],
  [
    () =>
      createApp()
        .fallback(() => '')
        .fallback(() => ''),
    'answers every request',
  ],
  [() => createApp().fallback(createRouter().ignore('x')).prepare(), 'cannot ignore'],
])('a mistake fails at start-up: %#', (make, message) => expect(make).toThrow(message))

test("a group's middleware that belongs outside the error handler sees error responses", async () => {
  const logger = { error: vi.fn() }
  const app = createApp({ logger })
  app
    .group('/api')
    .use(team, { priority: 400 })
    .get('/', () => Promise.reject(new Error('x')))
  const response = await createTestClient(app).get('/api')
  expect([response.status, response.headers.get('x-team'), logger.error.mock.calls.length]).toEqual(
    [500, 'web', 1],
  )
})

test('a mounted app logs the whole path', async () => {
  const logger = { error: vi.fn() }
  const inner = createApp({ logger }).get('/health', () => Promise.reject(new Error('x')))
  await ask(createApp().mount('/api', inner), '/api/health')
  expect(logger.error.mock.calls[0][1].path).toBe('/api/health')
})

describe('a mounted router', () => {
  const outermost = { priority: 400, process: team }
  const conflict = () => {
    throw new HttpError(409)
  }
  const appWith = (router) =>
    createApp()
      .onError(HttpError, ({ status }) => `own ${status}`)
      .mount('/a', router)
      .mount('/b', createRouter().mount('/c', router))

  test.each(['/a', '/b/c'])("at %s has its 405 answered by the app's responders", async (path) => {
    expect(await ask(appWith(createRouter().get('/', conflict)), path, 'PUT')).toBe('405 own 405')
    const refusing = createRouter({ refuse: () => text('mine') }).get('/', conflict)
    expect(await ask(appWith(refusing), path, 'PUT')).toBe('200 mine')
  })

  test.each([
    ['global', () => createRouter().use(outermost).get('/', conflict)],
    ['route', () => createRouter().get('/', conflict, { middleware: [outermost] })],
  ])('shows error responses to its %s middleware of a high priority', async (_, create) => {
    const router = create()
    const client = createTestClient(appWith(router))
    for (const response of [await client.get('/a'), await client.get('/b/c')]) {
      expect([await response.text(), response.headers.get('x-team')]).toEqual(['own 409', 'web'])
    }
    await expect(router.handle(createRequest('/'))).rejects.toThrow('Conflict')
  })
})
