import type { HandlerInterface } from '@tenon/handler-interface'
import { json } from '@tenon/message'
import { mountKey } from '@tenon/message/middleware'
import type { RequestInterface } from '@tenon/message-interface'
import { describeRoutes } from '@tenon/router'
import { type DescribedApp, type OpenApiDocument, openApiDocument } from './document.ts'
import { checkDocumentOptions, type OpenApiOptions } from './options.ts'
import { unlisted } from './unlisted.ts'

/** A handler that answers with an OpenAPI document. */
export interface OpenApiHandler extends HandlerInterface {
  /** The document of the app's routes as they are now. */
  openApiDocument(): OpenApiDocument
}

/**
 * Serves the OpenAPI 3.1 document of an app, with the routes that are added after it too. A schema
 * that cannot be described fails at start-up.
 *
 * @example
 * ```ts
 * app.get('/openapi.json', openApi(app, { title: 'Notes', version: '1' }))
 * ```
 */
export function openApi(app: DescribedApp, options: OpenApiOptions): OpenApiHandler {
  checkDocumentOptions('openApi', app, options)
  let made: { routeCount: number; document: OpenApiDocument } | undefined

  function current(routeCount: number): OpenApiDocument {
    if (made?.routeCount !== routeCount)
      made = { routeCount, document: openApiDocument(app, options) }
    return made.document
  }

  const handler: OpenApiHandler = {
    openApiDocument: () => openApiDocument(app, options),
    prepare() {
      made = undefined
      current(describeRoutes(app).length)
    },
    handle(request) {
      const routes = describeRoutes(app)
      const document = current(routes.length)
      const own = routes.find((route) => route.handler === handler)
      const base =
        own && options.servers === undefined ? prefixOf(request, own.segments.length) : ''
      return json(base === '' ? document : { ...document, servers: [{ url: base }] })
    },
  }
  return Object.assign(handler, { [unlisted]: true })
}

/** What stands before the app's own part of the path, where the app is mounted in another. */
function prefixOf(request: RequestInterface, ownSegments: number): string {
  const whole = (request.attribute(mountKey)?.basePath ?? '') + request.path
  const segments = whole.split('/').filter(Boolean)
  return segments
    .slice(0, Math.max(segments.length - ownSegments, 0))
    .map((each) => `/${each}`)
    .join('')
}
