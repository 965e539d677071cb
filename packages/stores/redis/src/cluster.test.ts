import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { connected, failure, started } from './test-support/connections.ts'
import { freePort, patiently, redisServer, startCluster } from './test-support/redis-server.ts'

describe.skipIf(!redisServer)('connectRedis', () => {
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
