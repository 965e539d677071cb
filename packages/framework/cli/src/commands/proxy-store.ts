import { memoryStore } from '@tenon/http-cache-store'
import type { Store } from '@tenon/store-interface'
import { type Flags, type FlagValues, UsageError } from '../command.ts'
import { readSize } from '../read-values.ts'
import { terminalLogger } from '../terminal-logger.ts'

export const storeFlags = {
  'cache-dir': { value: 'DIR', description: 'Keep the cache in this folder, not in memory' },
  'cache-size': { value: 'SIZE', description: 'Default 64MB in memory, and 1GB in a folder' },
  'cache-memory': {
    value: 'SIZE',
    description: "How much of a folder's cache to keep in memory too; default 32MB",
  },
  redis: { value: 'URL', description: 'Keep the cache in this Redis or Redis Cluster' },
  'redis-prefix': { value: 'TEXT', description: 'What its keys start with; default tenon:' },
} as const satisfies Flags

interface OpenStore {
  readonly store: Store
  /** Where it is, for the first line of output. */
  readonly place: string
  readonly close?: () => Promise<void>
}

export async function openStore(
  {
    'cache-dir': folder,
    redis: url,
    'cache-memory': memory,
    'redis-prefix': prefix,
  }: FlagValues<typeof storeFlags>,
  { maxSize, entryLimit }: Record<'maxSize' | 'entryLimit', number | undefined>,
): Promise<OpenStore> {
  if (memory !== undefined && folder === undefined) {
    throw new UsageError(
      '--cache-memory is for a cache in a folder; add --cache-dir DIR, or use --cache-size',
    )
  }
  if (url === undefined) {
    if (prefix !== undefined) throw new UsageError('--redis-prefix needs a Redis; add --redis URL')
    const memorySize = memory === '0' ? 0 : readSize('--cache-memory', memory)
    if (folder === undefined) return { store: memoryStore({ maxSize }), place: 'memory' }
    const { fileStore } = await import('@tenon/http-cache-store/file')
    return { store: fileStore(folder, { maxSize, memorySize }), place: folder }
  }
  if (folder !== undefined) {
    throw new UsageError('--redis and --cache-dir each name a place for the cache; keep one')
  }
  if (maxSize !== undefined) {
    throw new UsageError('--cache-size does not apply to Redis; set its own "maxmemory"')
  }
  const { connectRedis, redisStore } = await import('@tenon/redis')
  const redis = await connectRedis(url, { logger: terminalLogger }).catch((error: unknown) => {
    throw error instanceof TypeError ? new UsageError(error.message) : error
  })
  const store = redisStore(redis, { prefix, entryLimit })
  return { store, place: 'Redis', close: () => redis.close() }
}
