import type { OptionRule } from '@tenon/errors/options'
import type { ApiDescription, MiddlewareInterface } from '@tenon/middleware-interface'
import type { Pipeline, PipelineEntry } from '@tenon/pipeline'
import { joinPatterns, type RouteSegment } from './pattern.ts'
import type { Route, RouteDocs, RouteHandler } from './route.ts'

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

export function inherit<Docs extends RouteDocs>(outer: RouteDocs | undefined, own: Docs): Docs {
  if (outer?.tags === undefined && outer?.hidden === undefined) return own
  const tags = [...new Set([...(outer.tags ?? []), ...(own.tags ?? [])])]
  return { ...own, tags, hidden: own.hidden ?? outer.hidden }
}

function descriptionsOf(middleware: MiddlewareInterface & Partial<Pipeline>): ApiDescription[] {
  if (middleware.apiDescription !== undefined) return [middleware.apiDescription]
  const isPipeline = typeof middleware.link === 'function' && typeof middleware.list === 'function'
  return isPipeline ? middleware.list!().flatMap((entry) => descriptionsOf(entry.middleware)) : []
}

/** A route, or the routes of a mount. A mounted handler that cannot list its routes has none. */
export function describeOne(route: Route, entries: readonly PipelineEntry[]): RouteDescription[] {
  const { methods, pattern, name, handler, docs } = route
  const { text, segments } = pattern
  const outer = entries.flatMap((entry) => descriptionsOf(entry.middleware))
  if (!route.isMount) {
    const { apiDescription } = handler as { apiDescription?: ApiDescription }
    if (apiDescription !== undefined) outer.push(apiDescription)
    return [
      { ...docs, methods, pattern: text, segments, name, handler, middlewareDescriptions: outer },
    ]
  }
  const inner = (handler as { describeRoutes?(): RouteDescription[] }).describeRoutes?.() ?? []
  return inner.map((each) => ({
    ...inherit(docs, each),
    pattern: joinPatterns(text, each.pattern),
    segments: [...segments, ...each.segments],
    middlewareDescriptions: [...new Set([...outer, ...each.middlewareDescriptions])],
  }))
}
