import { createKernel, type Kernel } from '@tenon/kernel'
import { readConfig } from '@tenon/kernel/node'
import { api } from './api.ts'
import { catalogue } from './catalogue.ts'
import { storage } from './database.ts'
import { reviews } from './reviews.ts'

export async function createShop(env: NodeJS.ProcessEnv): Promise<Kernel> {
  return createKernel({
    // In any order: reviews extends a route that the catalogue has yet to add.
    modules: [reviews, catalogue, api, storage],
    config: [
      await readConfig(new URL('../tenon.yaml', import.meta.url)),
      { modules: { storage: { url: env['DATABASE_URL']?.trim() } } },
    ],
    env,
  })
}
