import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { chromiumArguments, findChromium } from '@tenon/devkit/programs'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startOrigin } from '../../../../middleware/proxy/src/test-support/servers.ts'
import { redisServer, startRedis } from '../../../../stores/redis/src/test-support/redis-server.ts'
import { folderOf, startTenon } from '../test-support/tenon-process.ts'

const patiently = { timeout: 50_000 }

/** On a connection of its own, so that workers take turns. */
async function send(url, options = {}) {
  const [res] = await once(request(url, { agent: false, ...options }).end(), 'response')
  return { status: res.statusCode, body: await text(res) }
}

async function start(...flags) {
  const site = { edition: 'old' }
  const origin = await startOrigin((req, res) => {
    res.setHeader('cache-control', 'max-age=600').setHeader('cache-tag', req.url.slice(1))
    res.end(site.edition)
  })
  const tenon = startTenon(['proxy', origin.url, '--admin-port', '0', ...flags], {
    cwd: folderOf({}),
  })
  const [, admin] = await vi.waitUntil(() => /Admin: (\S+)\n/.exec(tenon.output.stdout), patiently)
  const url = await tenon.address()
  /** What four requests for the page get. */
  async function editions(path) {
    const seen = new Set()
    for (let count = 0; count < 4; count++) seen.add((await send(url + path)).body)
    return [...seen].join()
  }
  const purge = (query, headers = {}) =>
    send(`${admin}/purge?${query}`, { method: 'POST', headers })
  async function metrics() {
    const lines = (await send(`${admin}/metrics`)).body.match(/^tenon.*/gm)
    return Object.fromEntries(lines.map((line) => [line.split(' ')[0], +line.split(' ')[1]]))
  }
  return { ...tenon, site, origin, url, admin, editions, purge, metrics }
}

test.each(['--quiet', '--workers 2', '--workers 2 --cache-dir cache'])(
  'with %s, a purge by URL, prefix or group reaches every process and spares the rest',
  async (flags) => {
    const { site, url, editions, purge } = await start(...flags.split(' '))
    const pages = ['/a?x=1&y=2', '/blog/1', '/tagged', '/other']
    for (const page of pages) await editions(page)
    site.edition = 'new'
    const queries = [
      `url=${encodeURIComponent(url + pages[0])}`,
      `prefix=${url}/blog/`,
      `group=none&group=tagged&url=${url}`,
    ]
    for (const [index, query] of queries.entries()) {
      expect(await editions(pages[index])).toBe('old')
      expect(await purge(query)).toEqual({ status: 200, body: '{"purged":true}' })
      expect(await editions(pages[index])).toBe('new')
    }
    expect(await editions('/other')).toBe('old')
  },
)

test.runIf(redisServer)('a purge reaches Redis, and says so when it cannot', async () => {
  const redis = await startRedis()
  onTestFinished(redis.stop)
  const { site, url, editions, purge } = await start('--workers', '1', '--redis', redis.url)
  await editions('/tagged')
  site.edition = 'new'
  expect(await editions('/tagged')).toBe('old')
  await purge(`group=tagged&url=${url}`)
  expect(await editions('/tagged')).toBe('new')
  await redis.kill()
  expect(await purge(`url=${url}`)).toEqual({
    status: 503,
    body: expect.stringContaining('The purge failed'),
  })
})

test('metrics are summed over workers, and outlive a restart', async () => {
  const { child, output, origin, url, editions, metrics } = await start('--workers', '2')
  await editions('/')
  const misses = origin.seen.length
  child.kill('SIGHUP')
  await vi.waitUntil(() => output.stdout.includes('have restarted'), patiently)
  origin.server.close().closeAllConnections()
  expect((await send(url)).status).toBe(502)
  expect(await metrics()).toMatchObject({
    'tenon_requests_total{outcome="hit"}': 4 - misses,
    'tenon_requests_total{outcome="miss"}': misses,
    'tenon_requests_total{outcome="stale"}': 0,
    'tenon_requests_total{outcome="error"}': 1,
    'tenon_response_bytes_total{outcome="hit"}': 3 * (4 - misses),
    'tenon_origin_duration_seconds_bucket{le="+Inf"}': misses + 1,
    tenon_origin_duration_seconds_count: misses + 1,
    tenon_origin_duration_seconds_sum: expect.toSatisfy((seconds) => seconds > 0),
    tenon_origin_failures_total: 1,
  })
})

test('it is healthy, refuses what is wrong, and ends with the command', async () => {
  const { admin, url, purge, child, exited } = await start()
  expect(await send(`${admin}/health`)).toEqual({ status: 200, body: '{"status":"ok"}' })
  expect((await send(`${admin}/purge?url=${url}`)).status).toBe(405)
  const wrong = [
    '',
    'url=/a',
    'group=a',
    `group=&url=${url}`,
    `url=${url}/?a=1&b=2`,
    `prefix=${url}&group=a`,
  ]
  for (const query of wrong) expect([query, (await purge(query)).status]).toEqual([query, 400])
  for (const headers of [
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
    { host: 'rebound.test' },
  ]) {
    expect((await purge(`url=${url}`, headers)).status).toBe(403)
  }
  expect((await fetch(`${admin}/purge?url=${url}`, { method: 'POST' })).status).toBe(200)
  child.kill('SIGTERM')
  expect(await exited).toMatchObject({ code: 0, stderr: '' })
})

const executablePath = findChromium('the admin port in a browser')

test.runIf(executablePath)('a page cannot purge, and a browser gets an error page', async () => {
  const { admin, url, site, origin, editions } = await start()
  const browser = await chromium.launch({ executablePath, args: chromiumArguments })
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  const action = `${admin}/purge?prefix=${url}/`
  const other = await startOrigin((_, res) =>
    res
      .setHeader('content-type', 'text/html')
      .end(`<form method=post action="${action}"><button>Go</button></form>`),
  )
  await editions('/')
  site.edition = 'new'
  await page.goto(other.url)
  await page.evaluate(
    (target) => fetch(target, { method: 'POST', mode: 'no-cors' }).then(() => {}),
    action,
  )
  const [answer] = await Promise.all([
    page.waitForResponse((res) => res.request().isNavigationRequest()),
    page.click('button'),
  ])
  expect([answer.status(), await editions('/')]).toEqual([403, 'old'])

  origin.server.close().closeAllConnections()
  const second = await browser.newPage()
  await second.goto(`${url}/down`)
  expect(await second.textContent('h1')).toContain('The server is not available right now')
})
