import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { type AppOptions, startApp, type TestApp } from './test-support/apps.ts'
import {
  clusterStartedEarly,
  patiently,
  redisServer,
  startRedis,
} from './test-support/redis-server.ts'

async function sharedFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'tenon-shared-'))
  return { folder, stop: () => rm(folder, { recursive: true, force: true }) }
}

const storages: [string, () => Promise<AppOptions & { stop: () => Promise<void> }>][] = [
  ['one folder', sharedFolder],
]
if (redisServer)
  storages.push(['one Redis', startRedis], ['a Redis Cluster', clusterStartedEarly()])

const hold = { 'x-hold': '1' }

describe.each(storages)('two processes on %s', (_, start) => {
  let shared: AppOptions
  let one: TestApp
  let two: TestApp
  beforeAll(async () => {
    const { url, folder, stop } = await start()
    shared = url ? { url } : { folder: folder! }
    ;[one, two] = await Promise.all([startApp(shared), startApp(shared)])
    return () => Promise.all([one.kill(), two.kill(), killThird()]).then(stop)
  })

  const acrossBoth = (count: number, path: string, headers = {}) =>
    Promise.all(Array.from({ length: count }, (_item, n) => (n % 2 ? one : two).ask(path, headers)))
  const sum = async (field: 'open' | 'callsInward') =>
    (await one.state())[field] + (await two.state())[field]
  const logIn = async () => ({ cookie: (await one.ask('/login')).cookie })
  const holding = (app: TestApp, count = 1) =>
    vi.waitUntil(async () => (await app.state()).held === count, patiently)

  /** A third process, which serves each test that asks until one kills it. */
  let third: Promise<TestApp> | undefined
  const withShortLease = () => (third ??= startApp({ ...shared, leaseMs: 1000 }))
  async function killThird() {
    await (await third)?.kill()
    third = undefined
  }

  test('share a login, and a logout', async () => {
    const user = await logIn()
    expect((await two.ask('/me', user)).body).toBe('"ada"')
    expect((await two.ask('/me')).body).toBe('null')
    await two.ask('/logout', user)
    expect((await one.ask('/me', user)).body).toBe('null')
  })

  test('lose none of 200 parallel increments of one session', async () => {
    const user = await logIn()
    const counts = (await acrossBoth(200, '/increment', user)).map(({ body }) => Number(body))
    expect(counts.sort((a, b) => a - b)).toEqual(Array.from(counts, (_count, n) => n + 1))
    expect((await two.ask('/count', user)).body).toBe('200')
  })

  test('admit exactly 100 under a limit of 100', async () => {
    const statuses = (await acrossBoth(160, '/hundred')).map(({ status }) => status)
    const count = (wanted: number) => statuses.filter((status) => status === wanted).length
    expect([count(200), count(429)]).toEqual([100, 60])
  })

  test('make one call inward in a stampede', async () => {
    const before = await sum('callsInward')
    const stampede = acrossBoth(40, '/pages/popular', hold)
    await vi.waitUntil(async () => (await sum('open')) === 40, patiently)
    await vi.waitUntil(async () => (await sum('callsInward')) > before, patiently)
    await acrossBoth(2, '/release')
    expect(new Set((await stampede).map(({ status, body }) => `${status} ${body}`)).size).toBe(1)
    expect(await sum('callsInward')).toBe(before + 1)
  })

  test("see each other's purge", async () => {
    const { body } = await one.ask('/pages/news')
    const hit = { body, cacheStatus: expect.stringContaining('hit') }
    await expect.poll(() => one.ask('/pages/news')).toMatchObject(hit)
    expect(await two.ask('/pages/news')).toMatchObject(hit)
    expect((await two.ask('/purge/news')).body).toBe('true')
    expect((await one.ask('/pages/news')).body).not.toBe(body)
  })

  test('keep a newer session from a holder whose lease ran out', async () => {
    const [user, slow] = await Promise.all([logIn(), withShortLease()])
    const late = slow.ask('/increment', { ...user, ...hold })
    await holding(slow)
    await one.ask('/increment', user)
    await two.ask('/increment', user)
    await slow.ask('/release')
    expect((await late).status).toBe(409)
    expect((await one.ask('/count', user)).body).toBe('2')
  })

  test('are blocked by the locks of a killed process only until its leases end', async () => {
    const [user, victim] = await Promise.all([logIn(), withShortLease()])
    const paths = ['/increment', '/pages/orphan']
    for (const path of paths) victim.ask(path, { ...user, ...hold }).catch(() => {})
    await holding(victim, 2)
    await killThird()
    // These would wait for ten minutes, so only the end of the leases lets them through.
    const [count, page] = await Promise.all(paths.map((path) => two.ask(path, user)))
    expect([count?.body, page?.status]).toEqual(['1', 200])
  })
})
