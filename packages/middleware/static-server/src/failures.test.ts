import { createApp } from '@tenon/app'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { staticServer } from './index.ts'
import { folderOf, listen, mapOf, serveSite } from './test-support/site.ts'

// Permissions do not stop root, which tests often run as.
vi.mock('node:fs/promises', async (original) => {
  const fs = await original()
  const open = (path, flags) =>
    path.includes('broken') ? Promise.reject(new Error('EIO <b>')) : fs.open(path, flags)
  return { ...fs, open }
})

const logger = { error: vi.fn() }
const logged = () => logger.error.mock.calls.map(([, { error }]) => error.message)
afterEach(() => void logger.error.mockClear())

describe.each([
  [404, 'notFoundPage', '/nothing'],
  [500, 'errorPage', '/broken.txt'],
])('the page for %i', (status, option, path) => {
  const plain = { 'broken.txt': '', 'mapped.html': 'mapped', 'option.html': 'option' }
  const usual = { ...plain, [`${status}.html`]: 'usual' }
  const mapped = { ...usual, ...mapOf({ [`/${status}`]: 'mapped.html' }) }
  const common = { logger, assetFolders: { '/': '.' }, serveOtherFiles: true }
  const named = { ...common, [option]: 'option.html' }

  test.each([
    ['mapped', mapped, named],
    ['option', usual, named],
    ['usual', usual, common],
    [`<h1>${status} `, plain, common],
  ])('is %s, whatever the conditions', async (text, files, options) => {
    const { get } = await serveSite(files, options)
    const response = await get(path, { range: 'bytes=0-1', 'if-none-match': '*' })
    expect(response).toMatchObject({ status, text: expect.stringContaining(text) })
    expect(response.headers['content-type']).toBe('text/html; charset=utf-8')
    expect(response.headers['cache-control']).toMatch(/^no-/)
    expect(response.headers.etag).toBeUndefined()
  })

  test.each([mapped, usual])('is never a 200', async (files) => {
    const { see } = await serveSite(files, named)
    for (const name of [status, `${status}/`, `${status}.html`, 'option', 'option.html']) {
      expect(await see(`/${name}`)).toBe(404)
    }
  })
})

test('a home page that is also the page for a 404 stays a 200', async () => {
  const { see, get } = await serveSite({ 'index.html': 'home', '404.html': { link: 'index.html' } })
  expect(await see('/')).toBe('home')
  expect(await get('/nothing')).toMatchObject({ status: 404, text: 'home' })
})

test('the stack shows in development only, as text', async () => {
  const files = { 'broken.txt': '' }
  const shown = await (await serveSite(files, { logger, isDevelopment: true })).get('/broken.txt')
  expect(shown).toMatchObject({ status: 500, text: expect.stringMatching(/EIO &lt;b&gt;\s+at /) })
  expect((await (await serveSite(files, { logger })).get('/broken.txt')).text).not.toContain('EIO')
})

const fail = () => {
  throw new Error('hook')
}

test.each([
  [{}, ['EIO <b>']],
  [{ logErrors: false }, []],
  [{ onError() {} }, []],
  [{ onError: () => new Promise(() => {}) }, []],
  [{ onError: fail }, ['EIO <b>', 'hook']],
  [{ onError: async () => fail() }, ['EIO <b>', 'hook']],
  [{ onError: fail, logErrors: false }, []],
])('the 500 is sent and the logger told as needed, case %#', async (options, expected) => {
  const { get } = await serveSite({ 'broken.txt': '', '500.html': 'sorry' }, { logger, ...options })
  expect(await get('/broken.txt')).toMatchObject({ status: 500, text: 'sorry' })
  expect(logged()).toEqual(expected)
})

test('the hook gets the error and the request', async () => {
  const onError = vi.fn()
  await (await serveSite({ 'broken.txt': '' }, { onError })).get('/broken.txt')
  const [[error, { request, source }]] = onError.mock.calls
  expect([error.message, request.path, source]).toEqual(['EIO <b>', '/broken.txt', 'request'])
})

test('an error page that cannot be read gives way to the built-in one', async () => {
  const { get } = await serveSite({ 'broken.html': '' }, { logger, notFoundPage: 'broken.html' })
  expect(await get('/x')).toMatchObject({ status: 404, text: expect.stringContaining('Not Found') })
  expect(logged()).toEqual(['EIO <b>'])
})

test("an app shows the site's pages, and keeps its own errors", async () => {
  const onError = vi.fn()
  const site = staticServer({
    root: folderOf({ '404.html': 'lost', '500.html': 'sorry' }),
    onError,
  })
  const app = createApp({ logger }).use(site).fallback(site).get('/fails', fail)
  app.onError(Error, (_, request) => site.errorPage(request, 500))
  const { get } = await listen(app)
  expect(await get('/nothing')).toMatchObject({ status: 404, text: 'lost' })
  expect(await get('/fails')).toMatchObject({ status: 500, text: 'sorry' })
  expect(onError).not.toHaveBeenCalled()
})
