// Measures one case at one size, in a process of its own: `node cases.js CASE SIZE FOLDER`.
import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createApp } from '@tenon/app'
import type { HandlerInterface } from '@tenon/handler-interface'
import { httpCache } from '@tenon/http-cache'
import { memoryStore } from '@tenon/http-cache-store'
import { fileStore } from '@tenon/http-cache-store/file'
import { createRequest, text } from '@tenon/message'
import { readBody } from '@tenon/message/middleware'
import { staticServer } from '@tenon/static-server'
import type { Store } from '@tenon/store-interface'
import { asset, routePatterns } from '../speed/shared.ts'
import { cpuMicrosecondsEach, cpuMs, scatter } from './cost.ts'

type Figures = Record<string, number>

const [name = '', sizeText, folder = ''] = process.argv.slice(2)
const size = Number(sizeText)

async function get(handler: HandlerInterface, path: string): Promise<void> {
  const background: Promise<unknown>[] = []
  const response = await handler.handle(
    createRequest(path, { context: { waitUntil: (work) => background.push(work) } }),
  )
  assert.equal(response.status, 200)
  await readBody(response.body)
  await Promise.all(background)
}

async function routes(): Promise<Figures> {
  const app = createApp()
  const startUp = await cpuMs(() => {
    for (const pattern of routePatterns(size)) app.get(pattern, () => '')
    app.prepare()
  })
  const lookupNs = (used: number): Promise<number> =>
    cpuMs(() => {
      for (let index = 0; index < 1e6; index++)
        assert.ok(app.find('GET', `/api/resource${scatter(index, used)}/42`))
    })
  await lookupNs(100)
  return {
    'start-up (ms)': startUp,
    'a lookup, with 100 routes in use (ns)': await lookupNs(100),
    'a lookup, with all in use (ns)': await lookupNs(size),
  }
}

async function cache(store: Store): Promise<Figures> {
  let misses = 0
  const app = createApp().use(httpCache({ store }))
  app.get('/:id', (_, { id }) =>
    text(`${id} of ${++misses}`, { headers: { 'Cache-Control': 'max-age=3600' } }),
  )
  const write = await cpuMicrosecondsEach(size, (index) => get(app, `/${index}`))
  // A sweep that the writes have begun would count as the cost of the hits.
  await store.cleanup()
  // An entry's first hit costs more than later ones, so every size must have the same share of those.
  const hit = await cpuMicrosecondsEach(30_000, (index) =>
    get(app, `/${scatter(index % 10_000, size)}`),
  )
  assert.equal(misses, size)
  return { 'a miss (µs)': write, 'a hit (µs)': hit }
}

async function files(): Promise<Figures> {
  mkdirSync(folder)
  for (let index = 0; index < size; index++)
    writeFileSync(join(folder, `${index}.txt`), `File ${index}`)
  const app = createApp()
  const startUp = await cpuMs(() => app.fallback(staticServer({ root: folder })).prepare())
  const first = await cpuMicrosecondsEach(size, (index) => get(app, `/${scatter(index, size)}.txt`))
  const missing = await cpuMicrosecondsEach(2000, async (index) =>
    assert.equal((await app.handle(createRequest(`/no-${index}`))).status, 404),
  )
  return { 'start-up (ms)': startUp, 'a first request (µs)': first, 'a 404 (µs)': missing }
}

async function rules(): Promise<Figures> {
  mkdirSync(folder)
  const each = (line: (index: number) => string): string =>
    Array.from({ length: size / 4 }, (_, index) => line(index)).join('\n')
  const redirects = (n: number): string =>
    `/old-${n} /new\n/blog-${n}/* /b/:splat\n/:lang/p-${n} /:lang\n/ p=${n} /p`
  writeFileSync(join(folder, '_redirects'), each(redirects))
  const headers = (n: number): string => `/a-${n}/*\n X-A: ${n}\n/*.e${n}\n X-B: ${n}`
  writeFileSync(join(folder, '_headers'), `/*\n X-Frame-Options: DENY\n${each(headers)}`)
  writeFileSync(join(folder, 'asset.js'), asset)
  const site = staticServer({ root: folder, hostRules: true })
  // Until then the server reads files that are so new again and again.
  await sleep(2100)
  const file = (): Promise<void> => get(site, '/asset.js')
  const redirect = async (): Promise<void> =>
    assert.equal((await site.handle(createRequest('/blog-4/a'))).status, 301)
  await cpuMicrosecondsEach(30_000, () => Promise.all([file(), redirect()]))
  return {
    'a file (µs)': await cpuMicrosecondsEach(50_000, file),
    'a redirect (µs)': await cpuMicrosecondsEach(50_000, redirect),
  }
}

const cases: Record<string, () => Promise<Figures>> = {
  routes,
  'memory cache entries': () => cache(memoryStore({ maxSize: 2 ** 30 })),
  // A sweep evicts down to 80% of the limit, and every entry must stay.
  'file cache entries': () => cache(fileStore(folder, { maxSize: 2 ** 32, maxEntries: 125_000 })),
  'static files': files,
  'static rules': rules,
}
console.log(JSON.stringify(await cases[name]?.()))
