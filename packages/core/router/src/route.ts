import type { HandlerInterface } from '@tenon/handler-interface'
import type { HandlerResult } from '@tenon/message'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import type { ApiDescription } from '@tenon/middleware-interface'
import type { Middleware, Pipeline } from '@tenon/pipeline'
import type { RouteParams } from './params.ts'
import { joinPatterns, type Pattern } from './pattern.ts'

/** What answers a route: a function of the request and the decoded parameters, or any handler. */
export type RouteHandler<Pattern extends string = string> =
  | ((request: RequestInterface, params: RouteParams<Pattern>) => Awaitable<HandlerResult>)
  | HandlerInterface

/** Options of a group or a mount. */
export interface GroupOptions {
  /** The headings under which an API document lists the routes, after those of enclosing groups. */
  readonly tags?: readonly string[] | undefined
  /** Leaves the routes out of API documents. They still answer. Default `false`. */
  readonly hidden?: boolean | undefined
  /** Middleware that runs inside that of the enclosing groups. */
  readonly middleware?: readonly Middleware[] | undefined
}

/** What an API document says of a route. */
export interface RouteDocs extends Pick<GroupOptions, 'tags' | 'hidden'> {
  /** What it does, in a line. */
  readonly summary?: string | undefined
  /** A longer text, in Markdown. */
  readonly description?: string | undefined
  /** Marks it as one that clients should stop using. Default `false`. */
  readonly deprecated?: boolean | undefined
  /** Its own inputs and responses, beside those that its middleware describes. Nothing checks them. */
  readonly apiDescription?: ApiDescription | undefined
}

/** Options of a route. */
export interface RouteOptions extends GroupOptions, RouteDocs {
  /**
   * Middleware that the handler depends on. Each runs after `middleware`, unless the same object
   * already runs for this route: there, in a group, globally, or in a router that mounts this one.
   */
  readonly requires?: readonly Middleware[] | undefined
  /** A unique name, by which to build its URL or to add middleware later. */
  readonly name?: string | undefined
  /** Names of middleware of its groups that this route goes without. */
  readonly ignore?: readonly string[] | undefined
}

/** A whole route as one object. */
export interface RouteDefinition<
  Path extends string = string,
  Pattern extends string = Path,
> extends RouteOptions {
  /** The pattern. */
  readonly path: Path
  /** The methods, in any letter case; `*` is any. Default `GET`. */
  readonly methods?: string | readonly string[] | undefined
  /** What answers it. */
  readonly handler: RouteHandler<Pattern>
}

/** Options of a redirecting route. */
export interface RedirectOptions extends RouteOptions {
  /** 301 in place of 302. Methods but GET and HEAD get 308 and 307, which keep the body. */
  readonly permanent?: boolean | undefined
}

/** A route, as the route list shows it. */
export interface RouteInfo {
  /** Its methods; `*` is any. */
  readonly methods: readonly string[]
  /** Its pattern, with all prefixes. That of a mounted handler ends in `/*`. */
  readonly pattern: string
  /** Its name, if it has one. */
  readonly name: string | undefined
  /** The names of its middleware in the order they run: global, group, route. */
  readonly middleware: readonly string[]
}

export const anyMethod = '*'

export interface Route {
  readonly methods: readonly string[]
  readonly pattern: Pattern
  readonly name: string | undefined
  /** Whether it takes every path under its pattern, and hands on the rest. */
  readonly isMount: boolean
  readonly handler: RouteHandler
  /** Of its groups, the outermost first. */
  readonly groups: readonly Pipeline[]
  readonly middleware: readonly Middleware[]
  readonly requires: readonly Middleware[]
  readonly ignore: readonly string[]
  /** What its groups say of it in an API document, the outermost first, and then what it says itself. */
  readonly docs: readonly RouteDocs[]
  /** Its middleware around its handler, once the router is linked. */
  linked: HandlerInterface | undefined
  /** Of a linked mount: the middleware that a request has passed when it goes in. */
  running?: readonly unknown[]
}

export function describeRoute({ methods, pattern, name, isMount }: Route): string {
  const what = isMount ? 'the mount at' : methods.join(',')
  return `${what} ${pattern.text}${name === undefined ? '' : ` ("${name}")`}`
}

/** The routes of a mounted handler that can list them, under the mount's prefix. */
export function mountedRoutes(
  { isMount, handler, pattern }: Route,
  running?: readonly unknown[],
): RouteInfo[] | undefined {
  const listable = handler as { routes?: (running?: readonly unknown[]) => RouteInfo[] }
  if (!isMount || typeof listable.routes !== 'function') return undefined
  return listable
    .routes(running)
    .map((info) => ({ ...info, pattern: joinPatterns(pattern.text, info.pattern) }))
}
