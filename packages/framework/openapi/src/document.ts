import { describeRoutes, type RouteInfo } from '@tenon/router'
import { Components } from './components.ts'
import { parametersOf, requestBodyOf } from './inputs.ts'
import { claimName } from './names.ts'
import { checkDocumentOptions, type OpenApiOptions } from './options.ts'
import { type Place, placesOf } from './paths.ts'
import { responsesOf } from './responses.ts'
import { SecuritySchemes } from './security.ts'
import { isUnlisted } from './unlisted.ts'

/** An app, a kernel or a router. */
export interface DescribedApp {
  /** Its routes. */
  routes(): RouteInfo[]
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export interface OpenApiDocument {
  /** The version of OpenAPI. */
  openapi: string
  /** The API's title, version and description. */
  info: Record<string, unknown>
  /** What the paths are relative to. */
  servers?: Record<'url', string>[]
  /** The tags that have a description. */
  tags?: Record<'name' | 'description', string>[]
  /** The operations, by path and by method in lower case. */
  paths: Record<string, Record<string, Record<string, unknown>>>
  /** What the operations refer to. */
  components: {
    /** The schemas, by name. */
    schemas: Record<string, Record<string, unknown>>
    /** The ways to authenticate, by name. It is left out if there are none. */
    securitySchemes?: Record<string, Record<string, unknown>>
  }
}

function operationOf(place: Place, components: Components, security: SecuritySchemes): object {
  const {
    summary,
    description,
    tags,
    deprecated,
    middlewareDescriptions,
    apiDescription = {},
  } = place.route
  const context = { place, components, descriptions: [...middlewareDescriptions, apiDescription] }
  const parameters = parametersOf(context)
  return {
    summary,
    description,
    tags: tags?.length ? tags : undefined,
    deprecated,
    security: security.requirementsOf(context.descriptions),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBodyOf(context),
    responses: responsesOf(context),
  }
}

/**
 * The OpenAPI 3.1 document of an app's routes as they are now. Throws an error that names the route
 * for a schema that cannot be described.
 *
 * @example
 * ```ts
 * await writeFile('openapi.json', JSON.stringify(openApiDocument(app, { title: 'Notes', version: '1' })))
 * ```
 */
export function openApiDocument(app: DescribedApp, options: OpenApiOptions): OpenApiDocument {
  checkDocumentOptions('openApiDocument', app, options)
  const { title, version, description, info, servers, tags, include = () => true } = options
  const routes = describeRoutes(app).filter(
    (route) => !route.hidden && !isUnlisted(route.handler) && include(route),
  )
  const components = new Components()
  const security = new SecuritySchemes()
  const ids = new Set<string>()
  const paths: Record<string, Record<string, object>> = {}
  for (const place of placesOf(routes)) {
    const operationId = claimName(place.wantedId, ids)
    ;(paths[place.path] ??= {})[place.method] = {
      operationId,
      ...operationOf(place, components, security),
    }
  }
  const { schemas, references } = components.finish()
  const document = {
    openapi: '3.1.0',
    info: { ...info, title, version, description: description ?? info?.['description'] },
    servers: servers?.map((url) => ({ url })),
    tags: tags && Object.entries(tags).map(([name, text]) => ({ name, description: text })),
    paths,
    // Even for no schemes, Swagger UI would show its "Authorize" button.
    components: {
      schemas,
      ...(Object.keys(security.schemes).length > 0 && { securitySchemes: security.schemes }),
    },
  }
  // Through JSON, which drops what is undefined and shares nothing with the user's schemas.
  const text = JSON.stringify(document, (key, value: unknown) => {
    if (typeof value === 'bigint') return String(value)
    return (key === '$ref' && references.get(value as string)) || value
  })
  return JSON.parse(text) as OpenApiDocument
}
