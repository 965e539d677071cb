import { createRequest, stream, text } from '@tenon/message'
import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { createRouter } from './index.ts'
import { ask, routerOf, send } from './test-support/ask.ts'

describe('patterns', () => {
  const patterns = [
    '/',
    'users/new',
    '/users/:name',
    '/users/:id(\\d+)',
    '/users/:name/posts',
    '/users/new/form',
    '/users/*rest',
    '/café',
    '/a%2Fb',
    '/:lang(en|fr)?/about',
    '/log/:year?/:month?',
    '/files/:file([^/]+\\.(?:md|txt))',
    '/at/12:30',
    '/jobs%3Arun',
  ]

  test.each([
    ['/', '/'],
    ['/users/new', 'users/new'],
    ['/users/%6Eew', 'users/new'],
    ['/users/7', '/users/:id(\\d+) id=7'],
    ['/users/7x', '/users/:name name=7x'],
    ['/users/7%0A', '/users/:name name=7\n'],
    ['/users/NEW', '/users/:name name=NEW'],
    ['/users/new/posts', '/users/:name/posts name=new'],
    ['/users/7/posts', '/users/:name/posts name=7'],
    ['/users/new/a%20b/', '/users/*rest rest=new/a b/'],
    ['/users', '/users/*rest rest='],
    ['/users//posts', '/users/*rest rest=/posts'],
    ['/users/a%23b', '/users/:name name=a#b'],
    ['/users/a%2523b', '/users/:name name=a%23b'],
    ['/users/a%2Fposts+', '/users/:name name=a/posts+'],
    ['/caf%c3%a9', '/café'],
    ['/a%2fb', '/a%2Fb'],
    ['/a/b', 404],
    ['/about', '/:lang(en|fr)?/about'],
    ['/fr/about', '/:lang(en|fr)?/about lang=fr'],
    ['/french/about', 404],
    ['/log/2026', '/log/:year?/:month? year=2026'],
    ['/log/2026/12', '/log/:year?/:month? year=2026 month=12'],
    ['/files/a.md', '/files/:file([^/]+\\.(?:md|txt)) file=a.md'],
    ['/at/12:30', '/at/12:30'],
    ['/jobs:run', '/jobs%3Arun'],
    ['/Users/new', 404],
    ['//', 404],
    ['/constructor', 404],
    ['/users/%E0%A4%A', 400],
    ['/nowhere/%ff', 400],
  ])('%s, in either order of registration', async (path, expected) => {
    expect([
      await ask(routerOf(patterns), path),
      await ask(routerOf(patterns.toReversed()), path),
    ]).toEqual([expected, expected])
  })

  test.each([
    ['/users/{id}', 'write :id in place of {id}'],
    ['/users/{id:\\d+}', 'write :id'],
    ['/users/[id]', 'write :id in place of [id]'],
    ['/users/<int:id>', 'write :id'],
    ['/docs/[...slug]', 'write *slug'],
    ['/users/{id}.json', 'write :id'],
    ['/files/*', 'write *rest'],
    ['/*a/b', 'must come last'],
    ['/:name.json', 'not a whole-segment'],
    ['/v:version', 'write %3A'],
    ['/:id(d+)', 'write \\\\d+'],
    ['/:id([)', 'Invalid regular expression'],
    ['/:id(a)|(b)', 'Invalid regular expression'],
    ['/:a/:a', 'two parameters named a'],
    ['/a?b=1', 'read request.query'],
    ['/a//b', 'empty segment'],
    ['/100%', 'write %25'],
    ['/a'.repeat(101), 'more than 100 segments'],
    [/a/, 'is a string'],
  ])('%s is refused', (pattern, fix) => {
    expect(() => routerOf([pattern])).toThrow(fix)
  })

  test('a duplicate route or name is refused, naming both, and leaves no trace', async () => {
    const router = routerOf(['/users/:id', '/a/'])
    expect(() => router.match(['put', 'get'], '/users/:name', () => '')).toThrow(
      /PUT,GET \/users\/:name can never match, because GET \/users\/:id/,
    )
    expect(() => router.get('/a/:b?', () => '')).toThrow('GET /a/ ')
    expect(() => router.post('/b', () => '', { name: '/a/' })).toThrow(
      /POST \/b .* has the name of GET \/a\//,
    )
    expect([
      await ask(router, 'PUT /users/1'),
      await ask(router, '/a/x'),
      await ask(router, 'POST /b'),
    ]).toEqual([405, 404, 404])
  })

  test('agrees with trying every route in order of rank', () => {
    const segments = fc.array(fc.constantFrom('a', 'b', ':'), { maxLength: 3 })
    const shapes = fc.uniqueArray(
      fc.tuple(segments, fc.boolean()).map(([list, wild]) => list.join('') + (wild ? '*' : '')),
      { size: 'medium' },
    )
    const rank = (shape) => shape.replaceAll(/[ab]/g, '0').replaceAll(':', '1').replace('*', '2')
    fc.assert(
      fc.property(
        shapes,
        fc.array(fc.constantFrom('a', 'b', 'c'), { maxLength: 4 }),
        (list, path) => {
          const router = createRouter()
          for (const name of list)
            router.get(
              name
                .split('')
                .map((each, index) => (/[:*]/.test(each) ? `${each}p${index}` : each))
                .join('/'),
              () => '',
              { name },
            )
          const fitting = list.filter((shape) =>
            new RegExp(`^${shape.replace('*', '.*').replaceAll(':', '.')}$`).test(path.join('')),
          )
          expect(router.find('GET', `/${path.join('/')}`)?.name).toBe(
            fitting.sort((a, b) => (rank(a) < rank(b) ? -1 : 1))[0],
          )
        },
      ),
    )
  })

  test('among 10,000 routes a lookup tries only the constraint on its way', () => {
    const router = routerOf(Array.from({ length: 10_000 }, (_, index) => `/r${index}/:id(\\d+)`))
    const tried = vi.spyOn(RegExp.prototype, 'test')
    const found = router.find('GET', '/r9999/7')
    const count = tried.mock.calls.length
    tried.mockRestore()
    expect([found.params, count]).toEqual([{ id: '7' }, 1])
  })
})

describe('methods', () => {
  const router = createRouter()
    .get('/notes/:id', () => 'héllo')
    .post('/notes/new', () => 'post')
    .match(['put', 'Purge'], '/notes/:id', ({ method }) => method)
    .any('/any', () => 'any')
    .delete('/any', () => 'delete')
    .route({
      path: 'own',
      methods: ['head', 'options'],
      handler: { handle: () => text('', { status: 202 }) },
    })
    .route({ path: 'own', handler: () => 'get' })

  test.each([
    ['GET /notes/new', 'héllo'],
    ['PURGE /notes/1', 'PURGE'],
    ['PATCH /any', 'any'],
    ['DELETE /any', 'delete'],
    ['HEAD /own', 202],
    ['OPTIONS /own', 202],
    ['OPTIONS /none', 404],
  ])('%s', async (line, expected) => expect(await ask(router, line)).toBe(expected))

  test.each([
    ['DELETE', 405],
    ['OPTIONS', 204],
  ])('%s lists the methods of every route that has the path', (method, status) => {
    const response = send(router, `${method} /notes/new`)
    expect([response.status, response.headers.get('allow')]).toEqual([
      status,
      'GET, HEAD, OPTIONS, POST, PURGE, PUT',
    ])
  })

  test("HEAD has GET's length and no body", () => {
    const { body, headers } = send(router, 'HEAD /notes/1')
    expect([body, headers.get('content-length')]).toEqual([null, '6'])
  })

  test.each([stream, (body) => new Response(body)])(
    'HEAD cancels a stream that never ends',
    async (respond) => {
      const cancel = vi.fn()
      const response = await send(
        createRouter().get('/', async () => respond(new ReadableStream({ cancel }))),
        'HEAD /',
      )
      expect([response.status, response.body, cancel.mock.calls.length]).toEqual([200, null, 1])
    },
  )

  test('as a middleware it passes on unknown paths only', () => {
    const statusOf = (method, path) =>
      router.process(createRequest(path, { method }), { handle: () => text('', { status: 299 }) })
        .status
    expect([
      statusOf('GET', '/none'),
      statusOf('DELETE', '/notes/1'),
      statusOf('GET', '/any'),
    ]).toEqual([299, 405, 200])
  })

  test.each([
    [() => createRouter().match([], '/', () => ''), "such as ['GET', 'POST']"],
    [() => createRouter().get('/'), '"handler" must be a function'],
    [
      () =>
        createRouter().get(
          '/',
          () => '',
          () => '',
        ),
      'pass middleware as',
    ],
    [() => createRouter().get('/', () => '', { middlewares: [] }), 'did you mean "middleware"?'],
    [() => createRouter().get('/', () => '', { middleware: [undefined] }), 'A middleware is'],
    [() => createRouter({ trailingSlash: true }), '"ignore" or "strict" or "redirect"'],
  ])('a mistake fails where it is made: %#', (make, fix) => expect(make).toThrow(fix))
})

describe('trailing slashes', () => {
  test.each([
    ['ignore', ['/', '/a', '/a', '/dir/', '/', '/', '/:id id=7', '/:id id=7']],
    ['strict', ['/', '/a', 404, 404, '/', 404, '/:id id=7', 404]],
    [
      'redirect',
      ['/', '/a', '308 /a?q=1', '308 /dir/', '/', '308 /items', '/:id id=7', '308 /items/7'],
    ],
  ])('%s, at mount points too', async (trailingSlash, expected) => {
    const router = routerOf(['/', '/a', '/dir/'], { trailingSlash }).mount(
      '/items',
      routerOf(['/', '/:id']),
    )
    const paths = ['/', '/a', '/a/?q=1', '/dir', '/items', '/items/', '/items/7', '/items/7/']
    expect(await Promise.all(paths.map((path) => ask(router, path)))).toEqual(expected)
  })

  test('strict lets both spellings be routes', async () => {
    const router = routerOf(['/a', '/a/'], { trailingSlash: 'strict' })
    expect([await ask(router, '/a'), await ask(router, '/a/')]).toEqual(['/a', '/a/'])
  })

  test('a redirect never loops or leaves the site', async () => {
    const inner = routerOf(['/', '/:a/', '/a/:b'])
    const router = routerOf(['/:a/:b/:c', '/b/'], { trailingSlash: 'redirect' })
      .mount('/a', inner)
      .mount('/', inner)
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.constantFrom('/', '\\', 'a', 'b', '%2F', '.')),
        async (pieces) => {
          const location =
            (await send(router, `/${pieces.join('')}`)).headers.get('location') ?? '/'
          expect(new URL(location, 'http://site.test').host).toBe('site.test')
          expect((await send(router, location)).status).not.toBe(308)
        },
      ),
      { numRuns: 2000 },
    )
  })
})
