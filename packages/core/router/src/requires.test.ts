import { describe, expect, test } from 'vitest'
import { createRouter, describeRoutes } from './index.ts'
import { trace, traceOf } from './test-support/ask.ts'

const auth = { ...trace('auth'), apiDescription: { responses: { 401: {} } } }
const limit = (request, next) => trace('limit').process(request, next)
const notes = (options) =>
  createRouter().get('/notes', () => '', { requires: [auth, limit], ...options })

describe('what a mounted route requires runs once', () => {
  test.each([
    ['the parent', () => createRouter().use(auth).use(limit).mount('/a/b', notes())],
    ['the mount', () => createRouter().mount('/a/b', notes(), { middleware: [auth, limit] })],
    [
      'a group',
      () => {
        const parent = createRouter()
        parent.group('/a', { middleware: [auth] }).mount('/b', notes())
        return parent
      },
    ],
    [
      'routers at two levels',
      () => createRouter().use(auth).mount('/a', createRouter().use(limit).mount('/b', notes())),
    ],
  ])('where %s runs it', async (_, make) => {
    const router = make()
    expect(await traceOf(router, '/a/b/notes')).toBe('auth limit')
    expect(router.routes()[0].middleware).toEqual(['auth', 'limit'])
    expect(describeRoutes(router)[0].middlewareDescriptions).toEqual([auth.apiDescription])
  })

  test('in each place where one router is mounted, and by itself', async () => {
    const shared = notes()
    const router = createRouter()
      .mount('/guarded', shared, { middleware: [limit] })
      .mount('/open', shared)
    expect(await traceOf(router, '/guarded/notes')).toBe('limit auth')
    expect(await traceOf(router, '/open/notes')).toBe('auth limit')
    expect(await traceOf(shared, '/notes')).toBe('auth limit')
  })

  test('where the parent gains or ignores it later', async () => {
    const router = createRouter().mount('/a', notes())
    expect(await traceOf(router, '/a/notes')).toBe('auth limit')
    expect(await traceOf(router.use(limit), '/a/notes')).toBe('limit auth')
    expect(await traceOf(router.ignore('limit'), '/a/notes')).toBe('auth limit')
  })

  test('where the parent has another middleware of the same name', async () => {
    const router = createRouter().use(trace('auth')).mount('/a', notes())
    expect(await traceOf(router, '/a/notes')).toBe('auth auth limit')
  })
})

test("a route's own middleware runs whatever the parent has", async () => {
  const router = createRouter()
    .use(auth)
    .mount('/a', notes({ middleware: [auth] }))
  expect(await traceOf(router, '/a/notes')).toBe('auth auth limit')
})
