import { attributeKey, requireAttribute } from '@tenon/message'
import { expectTypeOf, test } from 'vitest'
import { createRouter, type RouteParams } from './index.ts'

test('parameters are inferred from the pattern', () => {
  expectTypeOf<RouteParams<'/a'>>().toEqualTypeOf<{}>()
  expectTypeOf<RouteParams<':a/:b?/*c'>>().toEqualTypeOf<{ a: string; b?: string; c: string }>()
  expectTypeOf<RouteParams<'/at:noon/:a/b/*c'>>().toEqualTypeOf<{ a: string; c: string }>()
  expectTypeOf<RouteParams<'/a/:b(x/:y)/:c'>>().toEqualTypeOf<{ b: string; c: string }>()
  expectTypeOf<RouteParams<'/:a(x|(y)?)/:b([^/]+)?/:c'>>().toEqualTypeOf<{
    a: string
    b?: string
    c: string
  }>()
  expectTypeOf<RouteParams<string>>().toEqualTypeOf<Record<string, string | undefined>>()
  const router = createRouter()
  router
    .group('/:org')
    .group('teams')
    .get(':id', (_, params) => expectTypeOf(params).toEqualTypeOf<{ org: string; id: string }>())
  router.route({ path: '/:id', handler: async (_, { id }) => id.length })
  // @ts-expect-error The pattern has no such parameter.
  router.get('/:id', (_, { name }) => name)
  // @ts-expect-error The parameter may be missing.
  router.get('/:id?', (_, { id }) => id.length)
})

test('a handler returns data or a response, and not nothing', () => {
  interface Note {
    title: string
  }
  const router = createRouter()
    .get('/', async (): Promise<Note[] | Note> => [])
    .get('/', () => fetch(''))
    .post('/', async (request) => ({ got: await request.json() }))
  // @ts-expect-error It returns nothing.
  router.get('/', () => {})
  // @ts-expect-error It resolves to nothing.
  router.get('/', async () => {})
})

test('a value that the first of three handlers adds has its type in the others', () => {
  const userKey = attributeKey<{ name: string }>('user')
  createRouter()
    .use((request, next) => next.handle(request.withAttribute(userKey, { name: 'Ada' })))
    .use((request, next) =>
      next.handle(request.withHeader('a', request.attribute(userKey)?.name ?? '')),
    )
    .get('/', (request) => {
      // @ts-expect-error The key holds an object.
      request.withAttribute(userKey, 'Ada')
      return expectTypeOf(requireAttribute(request, userKey)).toEqualTypeOf<{ name: string }>()
    })
})

test('each route of a list has its own parameters', () => {
  createRouter()
    .group('/:team')
    .route([
      {
        path: '/a/:id',
        handler: (_, params) => expectTypeOf(params.id).toBeString() && params.team,
      },
      // @ts-expect-error: this path has no :id
      { path: '/b/:name', handler: (_, params) => params.id },
    ])
})
