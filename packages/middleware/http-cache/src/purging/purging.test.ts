import { appendFileSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { memoryStore } from '@tenon/http-cache-store'
import { fileStore } from '@tenon/http-cache-store/file'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { purgeCases } from '../test-support/purge-cases.ts'
import { cc, pass, reply, site } from '../test-support/site.ts'

const home = 'http://localhost'
const fresh = cc('max-age=60')

function onDisk() {
  const root = mkdtempSync(join(tmpdir(), 'tenon-purges-'))
  const opened = []
  onTestFinished(async () => {
    await Promise.all(opened.map((store) => store.cleanup()))
    rmSync(root, { recursive: true, force: true, maxRetries: 5 })
  })
  const open = () => opened[opened.push(fileStore(root)) - 1]
  return Object.assign(open, { log: join(root, 'v1/purges') })
}

describe('in memory', () => {
  purgeCases(() => {
    const store = memoryStore()
    return () => store
  })
})

describe('on disk', () => {
  purgeCases(onDisk)

  test.each([
    ['removed', (log) => rmSync(log, { recursive: true })],
    ['damaged', (log) => appendFileSync(join(log, readdirSync(log)[0]), '\n{"version":1,"ti\n')],
  ])('a log that was %s may have named any page', async (_, harm) => {
    const open = onDisk()
    const { get, settled } = site(fresh, { store: open() })
    await get()
    await settled()
    harm(open.log)
    const next = site(fresh, { store: open() })
    pass(1)
    expect((await next.get()).verdict).toMatch('fwd=miss')
    await next.settled()
    expect((await next.get()).verdict).toMatch('hit')
  })
})

test.each([
  [{ 'cache-groups': '"a", "b,c";x=1' }, ['a', 'b,c'], ['A', 'b', 'x']],
  [{ 'cache-groups': ['"a"', 'b', '12'] }, ['a', 'b', '12'], ['"a"']],
  [{ 'cache-groups': '"a";x, 1b,' }, ['a', '1b'], ['x']],
  [{ 'cache-groups': '"a, b","c", "d"' }, ['a, b', 'c', 'd'], ['a', ',']],
  [{ 'cache-tag': 'a, b c,d' }, ['a', 'b c', 'd'], ['b']],
  [{ 'surrogate-key': ['a  b', 'c,d'] }, ['a', 'b', 'c,d'], ['c']],
  [{ 'surrogate-key': Buffer.from('новости à').toString('latin1') }, ['новости', 'à'], ['a']],
])('%j is in the groups %j, and not in %j', async (headers, groups, others) => {
  const { get, cache, calls } = site({ ...fresh, ...headers })
  await get()
  await cache.purgeGroup(others, home)
  expect((await get()).body).toBe('v1')
  for (const group of groups) {
    await cache.purgeGroup(group, home)
    await get()
  }
  expect(calls).toHaveLength(groups.length + 1)
})

test.each([cc('max-age=60, private="Cache-Tag"'), { ...fresh, connection: 'Cache-Tag' }])(
  'a response that would be stored without its groups is not stored: %j',
  async (headers) => {
    expect(await site({ ...headers, 'cache-tag': 'a' }).bodies({}, {})).toEqual(['v1', 'v2'])
  },
)

test.each([
  ['POST', '/edit', 'v3'],
  ['DELETE', 'https://localhost/edit', 'v3'],
  ['POST', 'http://other/edit', 'v1'],
  ['GET', '/edit', 'v1'],
  ['OPTIONS', '/edit', 'v1'],
])(
  'after Cache-Group-Invalidation in the answer to %s %s, the page is %s',
  async (method, url, body) => {
    const { get } = site(({ path }, n) =>
      reply(
        path === '/'
          ? { ...fresh, 'cache-groups': '"b"' }
          : { 'cache-group-invalidation': '"a", "b"' },
        `v${n}`,
      ),
    )
    await get()
    await get({}, { method, url })
    expect((await get()).body).toBe(body)
  },
)

test('a prefix purges the URLs that start with it', async () => {
  const path = fc.array(fc.constantFrom('a', 'b', '/', '?x', 'é', "'", '|'), { maxLength: 4 })
  const url = path.map((pieces) => new URL(`${home}/${pieces.join('')}`).href)
  await fc.assert(
    fc.asyncProperty(fc.array(url, { maxLength: 3 }), url, async (prefixes, page) => {
      const { get, cache } = site(fresh)
      await get({}, { url: page })
      for (const prefix of prefixes) await cache.purgePrefix(prefix)
      const isPurged = prefixes.some((prefix) => page.startsWith(prefix))
      expect((await get({}, { url: page })).body).toBe(isPurged ? 'v2' : 'v1')
    }),
  )
})

test('a prefix that ends in ? takes only queries', async () => {
  const { get, cache } = site(fresh)
  const look = async () => [
    (await get({}, { url: '/s?q' })).body,
    (await get({}, { url: '/so' })).body,
  ]
  await look()
  await cache.purgePrefix(`${home}/s?`)
  expect(await look()).toEqual(['v3', 'v2'])
})

test('a wrong argument is refused, with the fix', async () => {
  const { cache } = site(fresh)
  await expect(cache.purgePrefix('/blog/')).rejects.toThrow('write it in full')
  await expect(cache.purgeGroup('a', 'localhost')).rejects.toThrow('write it in full')
  await expect(cache.purgeGroup('a', undefined as never)).rejects.toThrow('a URL of the site')
  await expect(cache.purgeGroup('', home)).rejects.toThrow('not empty')
  await expect(cache.purgeGroup('a'.repeat(300_000), home)).rejects.toThrow('fewer at a time')
})

test('a store without a log caches and purges by URL, and says what it cannot do', async () => {
  const store = { ...memoryStore(), purgeLog: undefined }
  const { get, cache, errors } = site({ ...fresh, 'cache-group-invalidation': '"a"' }, { store })
  await get()
  expect(await cache.purge(home)).toBe(true)
  await expect(cache.purgePrefix(home)).rejects.toThrow('no "purgeLog"')
  expect((await get({}, { method: 'POST' })).status).toBe(200)
  expect(errors).toMatchObject([{ error: { message: expect.stringContaining('no "purgeLog"') } }])
})

test('while the log cannot be read, nothing comes from the store', async () => {
  const inner = memoryStore()
  let isDown = false
  const read = async (after) =>
    isDown ? Promise.reject(new Error('Down')) : inner.purgeLog.read(after)
  const { get, bodies } = site(fresh, {
    store: { ...inner, purgeLog: { ...inner.purgeLog, read } },
  })
  await get()
  isDown = true
  expect((await get()).verdict).toBe('fwd=bypass; detail=store-failed')
  isDown = false
  expect(await bodies({})).toEqual(['v1'])
})

test('within its lease, a hit does not read the log', async () => {
  const inner = memoryStore()
  let reads = 0
  const read = (after) => (reads++, inner.purgeLog.read(after))
  const purgeLog = { ...inner.purgeLog, read, leaseMs: 600_000 }
  const { bodies } = site(fresh, { store: { ...inner, purgeLog } })
  await bodies({})
  reads = 0
  expect([await bodies({}, {}), reads]).toEqual([['v1', 'v1'], 0])
})
