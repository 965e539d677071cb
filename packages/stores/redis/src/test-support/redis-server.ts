import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@redis/client'
import { vi } from 'vitest'
import { findProgram } from '../../../../../.ci/lib/outside-programs.js'

export const redisServer = findProgram(['redis-server'], 'redis-server', 'the Redis stores')

export const patiently = { timeout: 40_000, interval: 25 }

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as { port: number }
  await once(server.close(), 'close')
  return port
}

export async function kill(child: ChildProcess) {
  if (child.exitCode !== null || child.signalCode !== null) return
  child.kill('SIGKILL')
  await once(child, 'exit')
}

/** A redis-server on a free loopback port. What it has answered outlasts a kill. */
export async function startRedis(settings: string[] = []) {
  const port = await freePort()
  const folder = await mkdtemp(join(tmpdir(), 'tenon-redis-'))
  const storage = ['--dir', folder, '--save', '', '--appendonly', 'yes', '--appendfsync', 'no']
  let child: ChildProcess

  async function start() {
    child = spawn(redisServer!, [
      '--bind',
      '127.0.0.1',
      '--port',
      `${port}`,
      ...storage,
      ...settings,
    ])
    let output = ''
    await new Promise((resolve, reject) => {
      child.once('exit', () => reject(new Error(`redis-server ended:\n${output}`)))
      child.stdout!.on('data', (chunk) => {
        if ((output += chunk).includes('Ready to accept connections')) resolve(undefined)
      })
    })
  }

  await start()
  const url = `redis://127.0.0.1:${port}`
  return {
    url,
    port,
    start,
    kill: () => kill(child),
    freeze: () => void child.kill('SIGSTOP'),
    thaw: () => void child.kill('SIGCONT'),
    command: async <Reply = string>(...args: (string | Buffer)[]) => {
      const client = await createClient({ url, RESP: 2 }).connect()
      return client.sendCommand<Reply>(args).finally(() => client.destroy())
    },
    stop: async () => {
      await kill(child)
      await rm(folder, { recursive: true, force: true })
    },
  }
}

export type TestRedis = Awaited<ReturnType<typeof startRedis>>

/** Three primaries, each with a third of the slots. */
export async function startCluster() {
  const nodes: TestRedis[] = []
  for (const [first, last] of [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ]) {
    const bus = `${await freePort()}`
    const node = await startRedis(['--cluster-enabled', 'yes', '--cluster-port', bus])
    await node.command('CLUSTER', 'SET-CONFIG-EPOCH', `${nodes.length + 1}`)
    await node.command('CLUSTER', 'ADDSLOTSRANGE', `${first}`, `${last}`)
    for (const other of nodes)
      await other.command('CLUSTER', 'MEET', '127.0.0.1', `${node.port}`, bus)
    nodes.push(node)
  }
  await vi.waitUntil(async () => {
    const states = await Promise.all(nodes.map((node) => node.command('CLUSTER', 'INFO')))
    return states.every((state) => state.includes('cluster_state:ok'))
  }, patiently)
  const all = async (action: 'start' | 'kill' | 'stop') => {
    await Promise.all(nodes.map((node) => node[action]()))
  }
  return {
    url: nodes[0]!.url,
    nodes,
    start: () => all('start'),
    kill: () => all('kill'),
    stop: () => all('stop'),
    freeze: () => nodes.forEach((node) => node.freeze()),
    thaw: () => nodes.forEach((node) => node.thaw()),
  }
}
