import { memoryStore } from '@tenon/http-cache-store'
import { memoryKeyValue } from '@tenon/key-value'
import { connectRedis, redisKeyValue, redisStore } from '@tenon/redis'
import type { KeyValueStore, Store } from '@tenon/store-interface'

export interface Storage {
  readonly cache: Store
  readonly values: KeyValueStore
  close(): Promise<unknown>
}

export async function openStorage(redisUrl?: string): Promise<Storage> {
  if (!redisUrl) return { cache: memoryStore(), values: memoryKeyValue(), close: async () => {} }
  const redis = await connectRedis(redisUrl)
  return { cache: redisStore(redis), values: redisKeyValue(redis), close: () => redis.close() }
}
