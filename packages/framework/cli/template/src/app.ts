import { type App, createApp } from '@tenon/app'
import { problemDetails } from '@tenon/error-handler'
import { createLogger, type Logger } from '@tenon/logger'
import { redirect } from '@tenon/message'
import { openApi } from '@tenon/openapi'
import { openApiPage } from '@tenon/openapi/page'
import { requestLog } from '@tenon/request-log'
import { addNoteRoutes } from './notes.ts'

const title = 'my-app'

export interface AppParts {
  logger?: Logger
  isDevelopment?: boolean
}

/** Makes the app and opens no port, so that each test can have its own. */
export default function buildApp({ logger = createLogger(), isDevelopment }: AppParts = {}): App {
  const app = createApp({ logger, isDevelopment, errorFormat: problemDetails() })
  app.use(requestLog(logger))

  addNoteRoutes(app)

  app.get('/health', () => ({ status: 'ok' }), { hidden: true })
  app.get('/openapi.json', openApi(app, { title, version: '1' }))
  app.get('/docs', openApiPage({ title, url: 'openapi.json' }))
  app.get('/', () => redirect('docs'), { hidden: true })
  return app
}
