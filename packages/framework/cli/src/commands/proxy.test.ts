import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { startOrigin } from '../../../../middleware/proxy/src/test-support/servers.ts'
import { newFolder } from '../../../../stores/http-cache-store/src/test-support/stores.ts'

const bin = fileURLToPath(new URL('../../bin/tenon.js', import.meta.url))

function run(...args) {
  const child = spawn(process.execPath, [bin, 'proxy', ...args])
  const state = { output: '', child, ended: once(child, 'close') }
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (state.output += text))
  onTestFinished(() => void child.kill('SIGKILL'))
  return state
}

async function start(...args) {
  const state = run('--port', '0', ...args)
  await expect.poll(() => state.output, { timeout: 50_000 }).toMatch(/ at http.*\n/)
  return Object.assign(state, { url: / at (\S+)/.exec(state.output)![1] })
}

const fresh = (_req, res) =>
  res.writeHead(200, { 'cache-control': 'max-age=600', 'content-length': 4 }).end('page')

test('it caches in memory, says so in its log, and stops on SIGTERM', async () => {
  const origin = await startOrigin(fresh)
  const proxy = await start(new URL(origin.url).port)
  const pages = await Promise.all(
    Array.from({ length: 20 }, async () => (await fetch(proxy.url)).text()),
  )
  expect(pages).toEqual(Array(20).fill('page'))
  expect((await fetch(proxy.url)).headers.get('cache-status')).toMatch(/^tenon; hit/)
  expect(origin.seen).toHaveLength(1)
  await expect.poll(() => proxy.output).toMatch(/200 GET \/ .* hit; ttl=/)
  proxy.child.kill('SIGTERM')
  expect(await proxy.ended).toEqual([0, null])
})

test('with --cache-dir the cache outlasts the process', async () => {
  const origin = await startOrigin(fresh)
  const args = [origin.url, '--cache-dir', newFolder(), '--cache-size', '1.5 MB']
  const first = await start(...args)
  await (await fetch(first.url)).text()
  first.child.kill('SIGTERM')
  await first.ended
  const second = await start(...args, '--port', new URL(first.url).port)
  expect(await (await fetch(second.url)).text()).toBe('page')
  expect(origin.seen).toHaveLength(1)
})

test.each([
  [[], 1],
  [['--cache-memory', '0'], 2],
])('with --cache-dir and %j, a page whose body is lost takes %i calls', async (flags, calls) => {
  const [origin, folder] = [await startOrigin(fresh), newFolder()]
  const { url } = await start(origin.url, '--cache-dir', folder, ...flags)
  const page = async () => (await fetch(url)).text()
  expect([await page(), await page()]).toEqual(['page', 'page'])
  rmSync(join(folder, 'v1/bodies'), { recursive: true })
  expect([await page(), origin.seen.length]).toEqual(['page', calls])
})

test('its flags reach the cache and the proxy', async () => {
  const origin = await startOrigin(fresh)
  const flags = [
    '--entry-limit',
    '3',
    '--preserve-host',
    '--trust-forwarded',
    '--private-with-cookies',
  ]
  const { url } = await start(origin.url, ...flags)
  expect((await fetch(url)).headers.get('cache-status')).toBe('tenon; fwd=miss; fwd-status=200')
  const { headers } = await fetch(url, { headers: { cookie: 'a=1', 'x-forwarded-proto': 'https' } })
  expect(headers.get('cache-control')).toBe('private, max-age=600')
  expect(origin.seen[1].headers).toMatchObject({
    host: new URL(url).host,
    'x-forwarded-proto': 'https',
  })
})

test('a folder of another origin gets a warning at each start, and one of a remaining origin none', async () => {
  const origins = [await startOrigin(fresh), await startOrigin(fresh), await startOrigin(fresh)]
  const [a, b, c] = origins.map(({ url }) => url)
  const folder = newFolder()
  const warnings = []
  for (const given of [[a], [`${a}/`, b], [c], [c]]) {
    const proxy = await start(...given, '--cache-dir', folder)
    proxy.child.kill('SIGTERM')
    await proxy.ended
    warnings.push(proxy.output.includes('was filled from'))
  }
  expect(warnings).toEqual([false, false, true, true])
})

test("version 1 of a folder's origins is read", async () => {
  const folder = newFolder()
  cpSync(new URL('../../fixtures/origins-version-1', import.meta.url), folder, { recursive: true })
  const proxy = await start((await startOrigin()).url, '--cache-dir', folder)
  await expect
    .poll(() => proxy.output)
    .toContain('was filled from http://one.test:8080, https://two.test/shop,')
})

test('several origins share the load, and an outage takes a few lines', async () => {
  const origins = [await startOrigin(), await startOrigin()]
  const proxy = await start(...origins.map(({ url }) => url), '--quiet')
  const status = async () => (await fetch(proxy.url)).status
  expect([await status(), await status(), ...origins.map(({ seen }) => seen.length)]).toEqual([
    200, 200, 1, 1,
  ])
  for (const { server } of origins) server.close().closeAllConnections()
  for (let count = 0; count < 20; count++) expect(await status()).toBe(502)
  proxy.child.kill('SIGTERM')
  await proxy.ended
  expect(proxy.output).toContain(`The origin ${origins[1].url} has failed (connect ECONNREFUSED`)
  expect(proxy.output.split('\n').length).toBeLessThan(10)
})

test('the flags for an origin that says nothing reach the cache', async () => {
  let status = 200
  const ages = { '/': 0, '/refreshed': 90, '/deploy': 1000 }
  const origin = await startOrigin((req, res) =>
    res.writeHead(status, { age: ages[req.url], 'content-length': 0 }).end(),
  )
  const flags =
    '--default-max-age 1m --stale-while-revalidate 300 --stale-if-error 1h --ignore-query utm_*,gclid --ignore-query fbclid'
  const { url } = await start(origin.url, ...flags.split(' '))
  const verdict = async (path) => (await fetch(url + path)).headers.get('cache-status')
  for (const path of Object.keys(ages)) await verdict(path)
  status = 503
  expect(await verdict('/?utm_source=a&gclid=b&fbclid=c')).toMatch(/hit; ttl=\d/)
  expect(await verdict('/refreshed')).toMatch(/hit; ttl=-/)
  expect(await verdict('/deploy')).toMatch(/stale-if-error/)
})

test.each([
  [['8080', '--stale-if-error', 'long'], /--stale-if-error must be seconds/],
  [['8080', '--ignore-query', '*_id'], /--ignore-query takes names/],
  [['8080', ''], /ORIGIN is empty/],
  [['ftp://127.0.0.1'], /ORIGIN must be a URL such as/],
  [['8080', '--cache-memory', '1MB'], /--cache-memory is for a cache in a folder/],
  [['8080', '--cache-size', 'lots'], /--cache-size must be a size such as 500MB/],
])('%j is refused, with the fix', async (args, message) => {
  const proxy = run(...args)
  expect((await proxy.ended)[0]).toBeGreaterThan(0)
  expect(proxy.output).toMatch(message)
})
