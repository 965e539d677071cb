import { nginxFiles } from './nginx.ts'
import { loadCore, stop } from './processes.ts'
import { startRedis } from './redis.ts'
import type { Workload } from './workloads.ts'

/** The URLs of what stands behind the contenders. It shares the load's core. */
export interface Services {
  readonly origin?: string | undefined
  readonly redis?: string | undefined
  stop(): Promise<unknown>
}

export async function startServices({ needs = [] }: Workload, folder: string): Promise<Services> {
  const origin = needs.includes('origin') ? await nginxFiles(loadCore, folder) : undefined
  const redis = needs.includes('redis') ? await startRedis() : undefined
  return {
    origin: origin?.url,
    redis: redis?.url,
    stop: () => Promise.all([origin && stop(origin.child), redis && stop(redis.process)]),
  }
}
