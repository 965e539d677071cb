import { createApp } from '@tenon/app'
import { NotFoundError } from '@tenon/errors'
import { redirect, text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { expect, test, vi } from 'vitest'
import { bearerAuth, type Gate, gates } from './index.ts'

async function visit(...list: Parameters<typeof gates>) {
  const app = createApp({ logger: { error() {} } as never })
  const page = () => text('in', { headers: { 'Cache-Control': 'public, max-age=60' } })
  app.get('/', page, { middleware: [gates(...list)] })
  return createTestClient(app).get('/')
}

class Switch implements Gate {
  open = true
  canActivate() {
    return this.open
  }
}

test('a request that every gate admits passes, and its response is private', async () => {
  const response = await visit(new Switch(), async () => true)
  expect(await response.text()).toBe('in')
  expect(response.headers.get('cache-control')).toBe('private, max-age=60')
})

test('the first refusal is a 403, and later gates are not asked', async () => {
  const later = vi.fn(() => true)
  expect(
    (
      await visit(
        () => true,
        async () => false,
        later,
      )
    ).status,
  ).toBe(403)
  expect(later).not.toHaveBeenCalled()
})

test('a gate can refuse with a response or an error', async () => {
  expect((await visit(() => redirect('/login'))).headers.get('location')).toBe('/login')
  expect((await visit(() => Promise.reject(new NotFoundError()))).status).toBe(404)
})

test.each([
  [undefined, 403],
  ['no', 500],
  [new Error('no'), 500],
])('%j does not open a gate', async (verdict, status) => {
  expect((await visit(() => verdict as never)).status).toBe(status)
})

test("a group's gates and a route's are all asked", async () => {
  const auth = bearerAuth({ tokens: { ada: 'a', bob: 'b', eve: 'e' } })
  const not = (name: string) => gates((request) => auth.user(request) !== name)
  const app = createApp()
  const admin = app.group('/admin', { middleware: [auth, not('eve')] })
  admin.get('/keys', () => 'keys', { middleware: [not('bob')] })
  const statuses = ['a', 'b', 'e', 'x'].map(async (token) => {
    const headers = { authorization: `Bearer ${token}` }
    return (await createTestClient(app).get('/admin/keys', { headers })).status
  })
  expect(await Promise.all(statuses)).toEqual([200, 403, 403, 401])
})

test('what is no gate fails at start-up', () => {
  expect(() => gates()).toThrow('give at least one')
  expect(() => gates(Switch as never)).toThrow('give new Switch()')
  expect(() => gates([new Switch()] as never)).toThrow('got an array')
})

test('a route that ignores authentication is still behind its gates', async () => {
  const app = createApp()
  const middleware = [bearerAuth({ tokens: { ann: 'a' } }), gates(() => false)]
  app.group('/admin', { middleware }).get('/logo', () => 'logo', { ignore: ['auth'] })
  expect((await createTestClient(app).get('/admin/logo')).status).toBe(403)
})
