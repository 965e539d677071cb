import { type HttpError, NotFoundError } from '@tenon/errors'
import { checkOptions } from '@tenon/errors/options'
import type { HandlerInterface } from '@tenon/handler-interface'
import type { MatchedRoute, TrailingSlash } from '@tenon/message'
import { toHeadResponse } from '@tenon/message/adapter'
import { checkCallable } from '@tenon/message/framework'
import { andThen } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import {
  chain,
  createPipeline,
  type Middleware,
  type PipelineEntry,
  type Placement,
} from '@tenon/pipeline'
import { type LinkedRoute, linkedRoutesKey } from './describe.ts'
import { dispatcher, refusal } from './dispatcher.ts'
import { handoverKey } from './endpoint.ts'
import { globalEntries, link, requiredAs, routeEntries } from './link.ts'
import { joinPatterns } from './pattern.ts'
import { mountedRoutes, type RouteInfo } from './route.ts'
import { RouteGroup } from './route-group.ts'
import { createTable, markChanged, type RouteTable, tables } from './route-table.ts'
import { Search } from './search.ts'

/** Options of a router. */
export interface RouterOptions {
  /**
   * What a path means that differs from a route by its last slash: the route (`ignore`), nothing
   * (`strict`), or a 308 to the route's spelling (`redirect`). By default that of the router it is
   * mounted in, or else `ignore`.
   */
  readonly trailingSlash?: TrailingSlash | undefined
  /**
   * Makes the response for the router's own 400, 404 and 405. By default that of the router it is
   * mounted in, or else the `errorFormat` further out, or else JSON: `{ error }`.
   */
  readonly refuse?:
    | ((error: HttpError, request: RequestInterface) => Awaitable<ResponseInterface>)
    | undefined
}

interface Linked {
  readonly version: number
  readonly global: PipelineEntry[]
  /** `global`, with what brings error responses to the middleware that should see them. */
  readonly guarded: readonly PipelineEntry[]
  /** For the requests of a mount, each of which has a `next` of its own. */
  mounted?: HandlerInterface
}

/**
 * Chooses a handler by method and path. As a handler it answers 404 to what it does not match; as a
 * middleware it passes that on. Extend it to build a framework, or call {@link createRouter}.
 */
export class Router extends RouteGroup implements HandlerInterface, MiddlewareInterface {
  /** Its name as a middleware. */
  readonly name: string = 'router'
  readonly #table: RouteTable
  readonly #notFound: HandlerInterface
  readonly #passBack: HandlerInterface = {
    handle: (request) => (request.attribute(handoverKey)?.next ?? this.#notFound).handle(request),
  }
  #linked: Linked | undefined
  #entrance: { next: HandlerInterface; handler: HandlerInterface } | undefined

  constructor(options: RouterOptions = {}) {
    checkOptions('createRouter', options, {
      trailingSlash: { oneOf: ['ignore', 'strict', 'redirect'] },
      refuse: 'function',
    })
    const { trailingSlash, refuse } = options
    checkCallable('createRouter: "refuse"', refuse)
    const pipeline = createPipeline()
    const table = createTable(pipeline, trailingSlash, refuse)
    super({ table, prefix: '', pipeline, groups: [], docs: [] })
    this.#table = table
    this.#notFound = { handle: (request) => refusal(table, new NotFoundError(), request) }
    tables.set(this, table)
  }

  /** Answers every request. The answer to HEAD has its body cancelled and keeps its length. */
  handle(request: RequestInterface): Awaitable<ResponseInterface> {
    const response = this.process(request, this.#notFound)
    return request.method === 'HEAD' ? andThen(response, toHeadResponse) : response
  }

  /** Answers a request whose path it knows, with 405 for another method, and passes on the rest. */
  process(request: RequestInterface, next: HandlerInterface): Awaitable<ResponseInterface> {
    const linked = this.#link()
    if (this.#entrance?.next !== next) {
      if (request.attribute(handoverKey)?.next === next) {
        linked.mounted ??= chain(linked.guarded, dispatcher(this.#table, this.#passBack))
        return linked.mounted.handle(request)
      }
      const handler = chain(linked.guarded, dispatcher(this.#table, next))
      this.#entrance = { next, handler }
    }
    return this.#entrance.handler.handle(request)
  }

  /** Links all middleware, and throws for an unknown name or a cycle. Adapters call it at start-up. */
  prepare(): void {
    for (const { middleware } of this.#link().global) middleware.prepare?.()
    for (const { linked } of this.#table.routes) linked?.prepare?.()
  }

  /** Adds middleware to the route of this name, which may be registered before or after this call. */
  useOnRoute(name: string, middleware: Middleware, placement?: Placement): this {
    const { additions } = this.#table
    additions.set(name, [...(additions.get(name) ?? []), [middleware, placement]])
    markChanged(this.#table)
    return this
  }

  /** Leaves out the middleware of this name wherever it is added: globally, to a group or a route. */
  ignore(name: string): this {
    this.#table.ignored.add(name)
    markChanged(this.#table)
    return this
  }

  /** The route or mount that a method and a percent-encoded path lead to. Nothing is run. */
  find(method: string, path: string): MatchedRoute | undefined {
    const search = new Search(method.toUpperCase(), path, this.#table.trailingSlash === 'strict')
    const leaf = search.isWellFormed ? search.find(this.#table.tree) : undefined
    return leaf && search.matchOf(leaf)
  }

  /** Every route in the order it was added, those of mounted routers included. */
  routes(): RouteInfo[]
  // A parent passes the middleware that it runs for this mount.
  routes(running: readonly unknown[] = []): RouteInfo[] {
    return this[linkedRoutesKey]().flatMap(([route, entries]) => {
      const { methods, pattern, name, isMount } = route
      const outer = entries
        .filter((entry) => !running.includes(requiredAs(this.#table, route, entry)))
        .map((entry) => entry.name)
      const own = {
        methods,
        pattern: isMount ? joinPatterns(pattern.text, '*') : pattern.text,
        name,
        middleware: [],
      }
      const listed = mountedRoutes(route, running.concat(route.running ?? [])) ?? [own]
      return listed.map((info) => ({ ...info, middleware: [...outer, ...info.middleware] }))
    })
  }

  /** @internal */
  [linkedRoutesKey](): LinkedRoute[] {
    const { global } = this.#link()
    return this.#table.routes.map((route) => [
      route,
      [...global, ...routeEntries(this.#table, route)],
    ])
  }

  #link(): Linked {
    const { version } = this.#table
    if (this.#linked?.version !== version) {
      const global = globalEntries(this.#table)
      this.#linked = { version, global, guarded: link(this.#table, global) }
      this.#entrance = undefined
    }
    return this.#linked
  }
}

/**
 * A router.
 *
 * @example
 * ```ts
 * const router = createRouter().get('/hello/:name', (request, { name }) => `Hello, ${name}`)
 * await serve(router)
 * ```
 */
export function createRouter(options?: RouterOptions): Router {
  return new Router(options)
}
