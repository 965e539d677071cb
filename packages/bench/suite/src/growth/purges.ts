// Measures purging on one store at one size, in a process of its own: `node purges.js STORE SIZE FOLDER`.
import assert from 'node:assert/strict'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { httpCache } from '@tenon/http-cache'
import { memoryStore } from '@tenon/http-cache-store'
import { type FileStore, fileStore } from '@tenon/http-cache-store/file'
import { createRequest, text } from '@tenon/message'
import { readBody } from '@tenon/message/middleware'
import { connectRedis, redisStore } from '@tenon/redis'
import type { Store } from '@tenon/store-interface'
import { stop } from '../speed/processes.ts'
import { startRedis } from '../speed/redis.ts'
import { cpuMicrosecondsEach, scatter } from './cost.ts'

const [name = '', sizeText, folder = ''] = process.argv.slice(2)
const size = Number(sizeText)
const site = 'http://localhost'
/** Of each kind. Each takes one page. */
const purges = 2000
/** In memory, one collection of garbage would outweigh fewer. */
const hitCount = name === 'memory' ? 200_000 : 10_000

/** Fills the rest of a folder with copies of one page's record, in a small part of the time of as many misses. */
function copyEntry(store: FileStore, model: number): void {
  const folderOf = (id: number): string => store.getPath(`${site}/${id}/page`)
  const [file = ''] = readdirSync(folderOf(model))
  const record = readFileSync(join(folderOf(model), file))
  for (let id = model + 1; id < size; id++) {
    mkdirSync(folderOf(id), { recursive: true })
    writeFileSync(join(folderOf(id), file), record)
  }
}

/** `serverMicroseconds` gives the CPU time that a store's own process has used. */
async function measure(
  store: Store | FileStore,
  serverMicroseconds = async () => 0,
): Promise<Record<string, number>> {
  let misses = 0
  const cache = httpCache({ store, storeTimeoutMs: 600_000 })
  async function get(id: number): Promise<void> {
    const background: Promise<unknown>[] = []
    const request = createRequest(`/${id}/page`, {
      context: { waitUntil: (work) => background.push(work) },
    })
    const headers = { 'Cache-Control': 'max-age=36000', 'Cache-Groups': `"all", "${id}"` }
    const response = await cache.process(request, {
      handle: () => text(`Page ${++misses}`, { headers }),
    })
    await readBody(response.body)
    await Promise.all(background)
  }
  async function cost(count: number, step: (index: number) => unknown): Promise<number> {
    const before = await serverMicroseconds()
    const own = await cpuMicrosecondsEach(count, step)
    return own + ((await serverMicroseconds()) - before) / count
  }
  const hits = (): Promise<number> =>
    cost(hitCount, (index) => get(2 * purges + scatter(index, size - 2 * purges)))

  const fetched = 'getPath' in store ? 2 * purges + 1 : size
  await cpuMicrosecondsEach(fetched, get)
  // No sweep of the writes may run into what is measured.
  await store.cleanup()
  if ('getPath' in store) copyEntry(store, fetched - 1)
  await hits()
  const figures = {
    'a hit before any purge (µs)': await hits(),
    'a purge by group (µs)': await cost(purges, (id) => cache.purgeGroup(`${id}`, site)),
    'a purge by prefix (µs)': await cost(purges, (id) =>
      cache.purgePrefix(`${site}/${purges + id}/`),
    ),
    'a hit after 4,000 purges (µs)': await hits(),
  }
  assert.equal(misses, fetched)
  await cpuMicrosecondsEach(2 * purges, get)
  assert.equal(misses, fetched + 2 * purges)
  return figures
}

async function onRedis(): Promise<Record<string, number>> {
  const server = await startRedis()
  try {
    const redis = await connectRedis(server.url, { timeoutMs: 60_000 })
    return await measure(redisStore(redis), async () => {
      const info = String(await redis.evaluate(`return redis.call('INFO', 'cpu')`, [], []))
      const seconds = [...info.matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].map(([, value]) =>
        Number(value),
      )
      return (seconds[0]! + seconds[1]!) * 1e6
    }).finally(() => redis.close())
  } finally {
    await stop(server.process)
  }
}

const stores: Record<string, () => Promise<Record<string, number>>> = {
  memory: () => measure(memoryStore({ maxSize: 2 ** 30 })),
  file: () => measure(fileStore(folder, { maxSize: 2 ** 32, maxEntries: 2_000_000 })),
  Redis: onRedis,
}
console.log(JSON.stringify(await stores[name]?.()))
