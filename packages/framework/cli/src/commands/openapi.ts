import {
  type DescribedApp,
  type OpenApiDocument,
  openApiDocument,
  type OpenApiHandler,
} from '@tenon/openapi'
import { describeRoutes } from '@tenon/router'
import { defineCommand } from '../command.ts'
import { readApp } from '../read-app.ts'
import { print } from '../terminal.ts'

/** The document that the app serves, so that its options are written once. */
function documentOf(app: DescribedApp, route: string | undefined): OpenApiDocument {
  const served = describeRoutes(app).filter(({ handler }) => 'openApiDocument' in handler)
  const chosen = served.filter(({ pattern }) => pattern === (route ?? pattern))
  const handlers = new Set(chosen.map(({ handler }) => handler as OpenApiHandler))
  if (handlers.size === 1) return [...handlers][0]!.openApiDocument()
  if (served.length === 0 && route === undefined)
    return openApiDocument(app, { title: 'API', version: '1' })
  const cause =
    route === undefined
      ? 'The app serves several documents'
      : `The app serves no document at ${route}`
  const patterns = served.map(({ pattern }) => pattern).join(', ')
  throw new Error(`${cause}; ${patterns ? `give --route one of ${patterns}` : 'leave out --route'}`)
}

export const command = defineCommand({
  flags: {
    title: { value: 'TEXT', description: "The API's name, in place of the app's own" },
    'api-version': { value: 'TEXT', description: "The API's version, in place of the app's own" },
    server: { value: 'URL', description: 'The URL that the paths are relative to' },
    route: { value: 'PATH', description: 'Which document to print, where the app serves several' },
  },
  async run([file], { title, 'api-version': version, server, route }) {
    const document = await readApp(file!, (app) => documentOf(app, route))
    if (title !== undefined) document.info['title'] = title
    if (version !== undefined) document.info['version'] = version
    if (server !== undefined) document.servers = [{ url: server }]
    print(JSON.stringify(document, undefined, 2))
  },
})
