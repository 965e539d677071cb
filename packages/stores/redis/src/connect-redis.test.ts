import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createRequest } from '@tenon/message'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { findProgram } from '../../../../.ci/lib/outside-programs.js'
import { parseAddress } from './address.ts'
import { connectRedis, redisKeyValue, redisStore } from './index.ts'
import {
  freePort,
  patiently,
  redisServer,
  startCluster,
  startRedis,
} from './test-support/redis-server.ts'

const openssl = findProgram(['openssl'], 'openssl', 'Redis over TLS')

async function started(settings?: string[]) {
  const server = await startRedis(settings)
  onTestFinished(server.stop)
  return server
}

async function connected(url: string | string[], options = {}) {
  const logger = { error: vi.fn<() => void>(), notice: vi.fn<() => void>() }
  const redis = await connectRedis(url, { timeoutMs: 1500, logger: logger as never, ...options })
  onTestFinished(() => redis.close())
  return { redis, logger, store: redisKeyValue(redis) }
}

/** One address in front of whichever server `port` names when a connection comes. */
async function startRelay(port: () => number) {
  const sockets: Socket[] = []
  const relay = createServer((near) => {
    const far = connect(port(), '127.0.0.1')
    sockets.push(near, far)
    near
      .on('error', () => {})
      .pipe(far)
      .on('error', () => {})
      .pipe(near)
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    relay.close()
    for (const socket of sockets) socket.destroy()
  })
  return { sockets, url: `redis://127.0.0.1:${(relay.address() as AddressInfo).port}` }
}

const failure = (work: unknown) => Promise.resolve(work).then(() => 'no failure', String)

test.each([undefined, '', '127.0.0.1:6379', 'http://:hush@127.0.0.1', 'redis://:hu/sh@127.0.0.1'])(
  'the URL %j is refused, and not shown',
  async (url) => {
    const message = await failure(connectRedis(url as never))
    expect(message).toMatch(/The Redis URL is (missing|not valid); write redis:/)
    expect(message).not.toMatch(/hu.?sh/)
  },
)

test.each(['redis://127.0.0.1?db=2', 'redis://127.0.0.1:1#hush@127.0.0.1'])(
  'no part of the URL %s is ignored',
  async (url) => {
    expect(await failure(connectRedis(url))).toMatch(/^(?!.*hush).*would be ignored/)
  },
)

test('any URL is an address, or an error that does not show it', () => {
  const piece = fc.constantFrom(...':@/%[]?#. é0'.split(''), 'redis://', '::1', '%ff', '99999')
  fc.assert(
    fc.property(fc.array(piece), fc.array(piece), (before, after) => {
      let said: string
      try {
        const { port, database } = parseAddress(`redis://${before.join('')}hush${after.join('')}`)
        said = [port, database].every(Number.isInteger) ? 'an address' : 'no numbers'
      } catch (error) {
        said = String(error)
      }
      expect(said).toMatch(/^an address$|^(?!.*hush)TypeError: The Redis URL/)
    }),
  )
})

test('a server that is not there is named, without the password', async () => {
  const address = `127.0.0.1:${await freePort()}`
  expect(await failure(connectRedis(`redis://:hush@${address}`))).toBe(
    `Error: Cannot connect to Redis at ${address} (connect ECONNREFUSED ${address}); check the URL, and that Redis is running`,
  )
  expect(await failure(connectRedis(`redis://${address}`, { tls: {} }))).toContain('rediss://')
})

describe.skipIf(!redisServer)('connectRedis', () => {
  test("uses the URL's password and database, and explains a wrong or missing password", async () => {
    const { port, url } = await started(['--requirepass', 'p@ss/50%'])
    for (const wrong of [url, `redis://:other@127.0.0.1:${port}`]) {
      expect(await failure(connectRedis(wrong))).toContain("check the URL's user and password")
    }
    const { store } = await connected(` redis://:p%40ss%2F50%@127.0.0.1:${port}/2\n`)
    await store.set('a', '1')
    expect(await store.get('a')).toBe('1')
    const other = await connected(`redis://default:p%40ss%2F50%25@127.0.0.1:${port}`)
    expect(await other.store.get('a')).toBeUndefined()
  })

  test.skipIf(!openssl)('speaks TLS, and checks the certificate', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'tenon-tls-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    const [key, cert] = [join(folder, 'key'), join(folder, 'cert')]
    const request = `req -x509 -nodes -newkey ed25519 -subj /CN=test -addext subjectAltName=IP:127.0.0.1`
    execFileSync(openssl!, [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'pipe' })
    const port = await freePort()
    const files = ['--tls-key-file', key, '--tls-cert-file', cert]
    await started(['--tls-port', `${port}`, '--tls-auth-clients', 'no', ...files])
    const url = `rediss://127.0.0.1:${port}`
    expect(await failure(connectRedis(url))).toContain('self-signed certificate')
    const { store } = await connected(url, { tls: { ca: readFileSync(cert) } })
    expect((await store.increment('a', 60_000)).count).toBe(1)
  })

  test('gives up on a server that accepts and never answers', async () => {
    const server = await started()
    server.freeze()
    expect(await failure(connectRedis(server.url, { timeoutMs: 100 }))).toContain('Cannot connect')
  })

  test('while Redis is down, calls fail and are not replayed; the outage is told once', async () => {
    const server = await started()
    const { store, logger } = await connected(server.url)
    await server.kill()
    await vi.waitUntil(() => logger.error.mock.calls.length > 0, patiently)
    expect(await failure(store.set('a', '1'))).toContain('offline')
    await server.start()
    await vi.waitUntil(() => logger.notice.mock.calls.length > 0, patiently)
    expect(await store.get('a')).toBeUndefined()
    expect(logger.error).toHaveBeenCalledOnce()
  })

  test('while Redis is frozen, calls time out, only so many wait, and no lock is left', async () => {
    const server = await started()
    const { redis, store } = await connected(server.url)
    const [cache, page] = [redisStore(redis), createRequest('http://example.com/')]
    server.freeze()
    expect(await failure(cache.lock(page))).toContain('TimeoutError')
    const failures = await Promise.all(
      Array.from({ length: 10_050 }, () => failure(store.get('a'))),
    )
    expect(
      failures.filter((message) => /queue is full|offline/.test(message)).length,
    ).toBeGreaterThan(49)
    expect(failures).not.toContain('no failure')
    server.thaw()
    await expect.poll(() => cache.isLocked(page), patiently).toBe(false)
  })

  test('replaces a connection that has gone silent, though calls keep it busy', async () => {
    const { port } = await started()
    const { url, sockets } = await startRelay(() => port)
    const { store, logger } = await connected(url)
    await store.set('a', '1')
    for (const socket of sockets) socket.unpipe().resume()
    let answer: unknown
    const ask = () => void Promise.resolve(store.get('a')).then((it) => (answer = it), String)
    await vi.waitUntil(() => (ask(), answer), patiently)
    expect(answer).toBe('1')
    expect(logger.error).toHaveBeenCalledOnce()
  })

  test('leaves a primary that has become a replica, for the one that has its address now', async () => {
    const [former, successor] = [await started(), await started()]
    let { port } = former
    const { store, logger } = await connected((await startRelay(() => port)).url)
    port = successor.port
    await former.command('REPLICAOF', '127.0.0.1', `${port}`)
    expect(await failure(store.set('a', '1'))).toContain('READONLY')
    await vi.waitFor(() => store.set('a', '1'), patiently)
    expect(await successor.command('GET', 'tenon:v1:kv:a')).toBe('1')
    expect(logger.error).toHaveBeenCalledOnce()
  })

  test('close() lets a call finish, and refuses the next', async () => {
    const { redis, store } = await connected((await started()).url)
    const [counter] = await Promise.all([store.increment('a', 60_000), redis.close()])
    expect(counter.count).toBe(1)
    expect(await failure(store.get('a'))).toContain('has been closed')
  })

  test('finds a cluster from any node that answers, and follows slots that move', async () => {
    const cluster = await startCluster()
    onTestFinished(cluster.stop)
    const { store } = await connected([`redis://127.0.0.1:${await freePort()}`, cluster.url])
    // In the last third of the slots.
    const slot = `${await cluster.nodes[0]!.command<number>('CLUSTER', 'KEYSLOT', 'a')}`
    const id = await cluster.nodes[0]!.command('CLUSTER', 'MYID')
    const owner = await cluster.nodes[2]!.command('CLUSTER', 'MYID')
    await cluster.nodes[0]!.command('CLUSTER', 'SETSLOT', slot, 'IMPORTING', owner)
    for (const node of cluster.nodes) await node.command('CLUSTER', 'SETSLOT', slot, 'NODE', id)
    await store.set('{a}', 'moved')
    expect(await cluster.nodes[0]!.command('GET', 'tenon:v1:kv:{a}')).toBe('moved')
  })

  test('goes on following a cluster after a new primary that it never reached', async () => {
    const cluster = await startCluster()
    onTestFinished(cluster.stop)
    const [first, , owner] = cluster.nodes
    const bus = `${await freePort()}`
    const newcomer = await started(['--cluster-enabled', 'yes', '--cluster-port', bus])
    const deadId = await newcomer.command('CLUSTER', 'MYID')
    const { store } = await connected(cluster.url)
    for (const node of cluster.nodes) {
      await node.command('CLUSTER', 'MEET', '127.0.0.1', `${newcomer.port}`, bus)
      await expect.poll(() => node.command('CLUSTER', 'NODES'), patiently).toContain(deadId)
    }
    await newcomer.kill()
    const slot = `${await owner!.command<number>('CLUSTER', 'KEYSLOT', 'a')}`
    const moveTo = async (id: string) => {
      for (const node of [owner!, ...cluster.nodes]) {
        await node.command('CLUSTER', 'SETSLOT', slot, 'NODE', id)
      }
    }
    await moveTo(deadId)
    await expect.poll(() => failure(store.set('{a}', 'late')), patiently).toContain('ECONNREFUSED')
    await first!.command('CLUSTER', 'SETSLOT', slot, 'IMPORTING', deadId)
    await moveTo(await first!.command('CLUSTER', 'MYID'))
    await expect.poll(() => store.swap('{a}', undefined, 'now'), patiently).toBe(true)
  })

  test.each(['kill', 'freeze'] as const)(
    "follows a cluster to a replica after a primary's %s, and serves the rest meanwhile",
    async (fate) => {
      const cluster = await startCluster()
      onTestFinished(cluster.stop)
      const primary = cluster.nodes[2]!
      const bus = `${await freePort()}`
      const replica = await started(['--cluster-enabled', 'yes', '--cluster-port', bus])
      await primary.command('CONFIG', 'SET', 'repl-diskless-sync-delay', '0')
      const id = await primary.command('CLUSTER', 'MYID')
      for (const node of cluster.nodes) {
        await node.command('CLUSTER', 'MEET', '127.0.0.1', `${replica.port}`, bus)
      }
      await vi.waitFor(() => replica.command('CLUSTER', 'REPLICATE', id), patiently)
      for (const node of [...cluster.nodes, replica]) {
        const known = async () =>
          (await node.command('CLUSTER', 'NODES')).match(/master|slave/g)!.sort()
        await expect.poll(known, patiently).toEqual(['master', 'master', 'master', 'slave'])
      }
      const { store } = await connected(primary.url)
      await store.set('{a}', 'on the third')
      await store.set('{b}', 'on the first')
      await expect.poll(() => replica.command('DBSIZE'), patiently).toBe(1)

      await primary[fate]()
      expect(await failure(store.get('{a}'))).not.toBe('no failure')
      expect(await store.get('{b}')).toBe('on the first')
      await replica.command('CLUSTER', 'FAILOVER', 'TAKEOVER')
      await expect.poll(() => store.get('{a}'), patiently).toBe('on the third')
    },
  )
})
