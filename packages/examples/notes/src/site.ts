import { type App, createApp } from '@tenon/app'
import { responseTime } from '@tenon/response-time'
import { addApi } from './api.ts'
import { Notebook } from './notebook.ts'
import { addPages } from './pages.ts'

export interface SiteOptions {
  readonly isDevelopment?: boolean
}

export function createSite({ isDevelopment = false }: SiteOptions = {}): App {
  const notebook = new Notebook()
  notebook.add({
    title: 'Welcome to Tenon',
    body: 'This site is a few short files in packages/examples/notes. Notes live in memory, so a restart clears them.',
  })

  const app = createApp({ isDevelopment })
  app.use(responseTime({ serverTiming: true }))
  addPages(app, notebook)
  addApi(app, notebook)
  return app
}
