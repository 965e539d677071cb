import { randomUUID } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { serve } from '@tenon/adapter-node'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { consoleHandler, createLogger } from '@tenon/logger'
import { createSite } from './site.ts'
import { openStorage } from './storage.ts'

async function main({
  PORT,
  NODE_ENV,
  NOTES_PASSWORD,
  REDIS_URL,
  SESSION_SECRET,
}: NodeJS.ProcessEnv): Promise<void> {
  const port = PORT?.trim() || '3000'
  if (!/^\d+$/.test(port)) throw new Error(`PORT must be a number from 0 to 65535; got "${port}"`)
  if (REDIS_URL && !SESSION_SECRET) {
    throw new Error(
      'Processes that share Redis must share SESSION_SECRET; make one with "openssl rand -hex 32"',
    )
  }

  // A request that goes well logs nothing, and one that fails logs its whole story.
  const logger = createLogger({ handlers: [fingersCrossed(consoleHandler())] })
  const storage = await openStorage(REDIS_URL)
  const site = await createSite({
    logger,
    storage,
    secret: SESSION_SECRET || randomUUID(),
    password: NOTES_PASSWORD || undefined,
    attachments: fileURLToPath(new URL('../var/attachments', import.meta.url)),
    isDevelopment: NODE_ENV === 'development',
  })

  const server = await serve(site, { port: Number(port), host: '127.0.0.1', logger })
  console.log(`Notes is at ${server.url}`)
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => void server.close().then(() => storage.close()))
  }
}

main(process.env).catch((error: Error) => {
  console.error(error.message)
  process.exit(1)
})
