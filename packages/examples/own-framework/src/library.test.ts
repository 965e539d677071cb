import { readFile } from 'node:fs/promises'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createLibrary } from './library.ts'

test('a resource is served by convention, with errors and timing', async () => {
  const server = await createLibrary().listen(0)
  onTestFinished(() => server.close())
  const books = `${server.url}/books`
  const post = (body) =>
    fetch(books, { method: 'POST', body, headers: { 'content-type': 'application/json' } })

  expect((await post('{"title":"Emma"}')).status).toBe(201)
  expect((await post('null')).status).toBe(400)
  expect(await (await fetch(books)).json()).toEqual([{ id: '1', title: 'Emma' }])
  expect(await (await fetch(`${books}/1`)).json()).toEqual({ id: '1', title: 'Emma' })
  expect((await fetch(`${books}/1`, { method: 'DELETE' })).status).toBe(405)
  const missing = await fetch(`${books}/2`)
  expect([missing.status, missing.headers.has('x-response-time')]).toEqual([404, true])
})

test("a plugin guards a resource's route, and its services end with the server", async () => {
  const dispose = vi.fn()
  const server = await createLibrary()
    .plugin(({ router, services }) => {
      services.value(Symbol('connection'), {}, { dispose })
      router.useOnRoute('books.index', () => new Response('closed', { status: 403 }))
    })
    .listen(0)
  expect((await fetch(`${server.url}/books`)).status).toBe(403)
  await server.close()
  expect(dispose).toHaveBeenCalledOnce()
})

test('the framework has under 100 lines, and does without the app and the kernel', async () => {
  const source = await readFile(new URL('framework.ts', import.meta.url), 'utf8')
  expect(source.split('\n').length).toBeLessThan(100)
  expect(source).not.toMatch(/@tenon\/(?:app|kernel)'/)
})
