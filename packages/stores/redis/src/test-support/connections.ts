import { onTestFinished, vi } from 'vitest'
import { connectRedis, redisKeyValue } from '../index.ts'
import { startRedis } from './redis-server.ts'

export async function started(settings?: string[]) {
  const server = await startRedis(settings)
  onTestFinished(server.stop)
  return server
}

export async function connected(url: string | string[], options = {}) {
  const logger = { error: vi.fn<() => void>(), notice: vi.fn<() => void>() }
  const redis = await connectRedis(url, { timeoutMs: 1500, logger: logger as never, ...options })
  onTestFinished(() => redis.close())
  return { redis, logger, store: redisKeyValue(redis) }
}

export const failure = (work: unknown) => Promise.resolve(work).then(() => 'no failure', String)
