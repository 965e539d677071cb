import { serve } from '@tenon/adapter-node'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { consoleHandler, createLogger } from '@tenon/logger'
import buildApp from './app.ts'
import { readSettings } from './settings.ts'

const settings = readSettings()
const isDevelopment = process.argv.includes('--dev')

// A request that goes well logs nothing. One that fails logs its whole story, debug lines included.
const handler = isDevelopment ? consoleHandler() : fingersCrossed(consoleHandler())
const logger = createLogger({ handlers: [handler] })

const app = buildApp({ logger, isDevelopment })
const server = await serve(app, { host: settings.HOST, port: settings.PORT, logger })

async function stop(): Promise<void> {
  // Requests under way may finish first. Close your database after this line.
  await server.close({ graceMs: isDevelopment ? 500 : 8000 })
  logger.close()
  process.exit()
}
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void stop())

console.log(`Listening on ${server.url}`)
