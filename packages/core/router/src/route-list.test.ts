import { expect, test } from 'vitest'
import { createRouter } from './index.ts'
import { ask } from './test-support/ask.ts'

test("a list adds each route, with its options and its group's prefix", async () => {
  const router = createRouter()
  const group = router.group('/v1')
  const result = group.route([
    { path: '/notes/:id', name: 'note', handler: (_, { id }) => `Note ${id}` },
    { path: '/notes', methods: 'POST', handler: () => 'Added' },
  ])

  expect(result).toBe(group)
  expect(router.url('note', { id: 7 })).toBe('/v1/notes/7')
  expect(await ask(router, '/v1/notes/7')).toBe('Note 7')
  expect(await ask(router, 'POST /v1/notes')).toBe('Added')
})

test('a route that a list has twice is refused', () => {
  const route = { path: '/twice', handler: () => 'Hello' }
  expect(() => createRouter().route([route, route])).toThrow('/twice')
})

test('route can be given to forEach', async () => {
  const router = createRouter()
  const routes = ['/a', '/b'].map((path) => ({ path, handler: () => path }))
  routes.forEach(router.route.bind(router))
  expect(await ask(router, '/b')).toBe('/b')
})
