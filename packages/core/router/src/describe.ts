import type { OptionRule } from '@tenon/errors/options'
import type { ApiDescription, MiddlewareInterface } from '@tenon/middleware-interface'
import type { Pipeline, PipelineEntry } from '@tenon/pipeline'
import { joinPatterns, type RouteSegment } from './pattern.ts'
import type { Route, RouteDocs, RouteHandler, RouteInfo } from './route.ts'

/** A route, with all that an API document needs. Its `tags` and `hidden` include those of its groups. */
export interface RouteDescription extends RouteDocs {
  /** Its methods; `*` is any. */
  readonly methods: readonly string[]
  /** Its pattern, with all prefixes. */
  readonly pattern: string
  /** The parts of that pattern. */
  readonly segments: readonly RouteSegment[]
  /** Its name, if it has one. */
  readonly name: string | undefined
  /** What answers it. */
  readonly handler: RouteHandler
  /** What its middleware says of itself, the outermost first, and then a handler that does so too. */
  readonly middlewareDescriptions: readonly ApiDescription[]
}

export const groupRules = { middleware: 'array', tags: 'array', hidden: 'boolean' } as const

/**
 * The rules for `checkOptions` of a route's name and of what an API document says of it, for a
 * package that makes routes from options of its own.
 */
export const routeDocsRules: {
  readonly [Name in 'name' | Exclude<keyof RouteDocs, 'apiDescription'>]: OptionRule
} = {
  name: 'string',
  summary: 'string',
  description: 'string',
  tags: 'array',
  hidden: 'boolean',
  deprecated: 'boolean',
}

function inherit<Docs extends RouteDocs>(outer: RouteDocs, own: Docs): Docs {
  if (outer.tags === undefined && outer.hidden === undefined) return own
  const tags = [...new Set([...(outer.tags ?? []), ...(own.tags ?? [])])]
  return { ...own, tags, hidden: own.hidden ?? outer.hidden }
}

function descriptionsOf(middleware: MiddlewareInterface & Partial<Pipeline>): ApiDescription[] {
  if (middleware.apiDescription !== undefined) return [middleware.apiDescription]
  const isPipeline = typeof middleware.link === 'function' && typeof middleware.list === 'function'
  return isPipeline ? middleware.list!().flatMap((entry) => descriptionsOf(entry.middleware)) : []
}

/** The method by which a router gives its routes. It is shared, since a tool may have its own copy of this package. */
export const linkedRoutesKey: unique symbol = Symbol.for('tenon.linkedRoutes')

/** A route, and all the middleware that its router runs for it. */
export type LinkedRoute = readonly [Route, readonly PipelineEntry[]]

function routesOf(handler: object): RouteDescription[] {
  const linked = (handler as { [linkedRoutesKey]?(): LinkedRoute[] })[linkedRoutesKey]?.() ?? []
  return linked.flatMap(([route, entries]) => describeOne(route, entries))
}

/**
 * Every route of an app or a router as an API document needs it, those of mounted routers included.
 *
 * @example
 * ```ts
 * const undocumented = describeRoutes(app).filter(({ summary }) => summary === undefined)
 * ```
 */
export function describeRoutes(router: { routes(): RouteInfo[] }): RouteDescription[] {
  if (!(linkedRoutesKey in Object(router))) {
    throw new TypeError(
      'describeRoutes: the argument is no app or router; give the one that has the routes',
    )
  }
  return routesOf(router)
}

/** A route, or the routes of a mount. A mounted handler that cannot list its routes has none. */
function describeOne(route: Route, entries: readonly PipelineEntry[]): RouteDescription[] {
  const { methods, pattern, name, handler } = route
  const docs = route.docs.reduce(inherit)
  const { text, segments } = pattern
  const outer = entries.flatMap((entry) => descriptionsOf(entry.middleware))
  if (!route.isMount) {
    const { apiDescription } = handler as { apiDescription?: ApiDescription }
    if (apiDescription !== undefined) outer.push(apiDescription)
    return [
      { ...docs, methods, pattern: text, segments, name, handler, middlewareDescriptions: outer },
    ]
  }
  const inner = routesOf(handler)
  return inner.map((each) => ({
    ...inherit(docs, each),
    pattern: joinPatterns(text, each.pattern),
    segments: [...segments, ...each.segments],
    middlewareDescriptions: [...new Set([...outer, ...each.middlewareDescriptions])],
  }))
}
