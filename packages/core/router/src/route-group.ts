import { checkOptions, checkValue } from '@tenon/errors/options'
import type { HandlerFunction, HandlerInterface } from '@tenon/handler-interface'
import { checkCallable, formatSearch, toHandler } from '@tenon/message/framework'
import type { ParametersInput } from '@tenon/message-interface'
import { createPipeline, type Middleware, type Pipeline, type Placement } from '@tenon/pipeline'
import { groupRules, routeDocsRules } from './describe.ts'
import type { Joined } from './params.ts'
import { joinPatterns, parsePattern } from './pattern.ts'
import { redirectHandler } from './redirect-route.ts'
import {
  anyMethod,
  type GroupOptions,
  type RedirectOptions,
  type RouteDefinition,
  type RouteDocs,
  type RouteHandler,
  type RouteOptions,
} from './route.ts'
import { addRoute, markChanged, patternOf, type RouteTable } from './route-table.ts'
import { buildPath, type UrlParams } from './url.ts'

/** The arguments of `get`, `post` and the other verbs. */
type Verb<Prefix extends string, Path extends string> = [
  path: Path,
  handler: RouteHandler<Joined<Prefix, Path>>,
  options?: RouteOptions,
]

type Define<Prefix extends string> = (group: RouteGroup<Prefix>) => void

export interface Scope {
  readonly table: RouteTable
  readonly prefix: string
  /** The group's own middleware. For the router itself, the global middleware. */
  readonly pipeline: Pipeline
  /** What runs once one of its routes has matched: its own and the enclosing groups'. */
  readonly groups: readonly Pipeline[]
  /** What its routes inherit in an API document. */
  readonly docs: readonly RouteDocs[]
}

function checkMethods(given: string | readonly string[]): string[] {
  const methods = [given].flat()
  if (
    !methods.length ||
    !methods.every((each) => typeof each === 'string' && /^[\w*-]+$/.test(each))
  ) {
    throw new TypeError(
      `A route's methods are a list such as ['GET', 'POST']; got ${JSON.stringify(given)}`,
    )
  }
  return [...new Set(methods.map((method) => method.toUpperCase()))]
}

/** Routes that share a prefix and middleware. A router is the outermost group. */
export class RouteGroup<Prefix extends string = ''> {
  readonly #scope: Scope

  /** @internal */
  constructor(scope: Scope) {
    this.#scope = scope
  }

  /**
   * Adds middleware. A router's runs for every request, before routing. A group's runs for each of
   * the group's routes, whether that was added before this call or after it.
   */
  use(middleware: Middleware, placement?: Placement): this {
    this.#scope.pipeline.use(middleware, placement)
    markChanged(this.#scope.table)
    return this
  }

  /**
   * Adds a route for GET, which answers HEAD too.
   *
   * @example
   * ```ts
   * router.get('/users/:id', (request, { id }) => json({ id }), { name: 'user' })
   * ```
   */
  get<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('GET', ...route)
  }

  /** Adds a route for HEAD, in place of the one derived from GET. */
  head<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('HEAD', ...route)
  }

  /** Adds a route for POST. */
  post<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('POST', ...route)
  }

  /** Adds a route for PUT. */
  put<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('PUT', ...route)
  }

  /** Adds a route for PATCH. */
  patch<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('PATCH', ...route)
  }

  /** Adds a route for DELETE. */
  delete<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('DELETE', ...route)
  }

  /** Adds a route for OPTIONS, in place of the automatic answer. */
  options<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match('OPTIONS', ...route)
  }

  /** Adds a route for every method that has no route of its own at this pattern. */
  any<Path extends string>(...route: Verb<Prefix, Path>): this {
    return this.match(anyMethod, ...route)
  }

  /** Adds a route for the given methods, in any letter case. */
  match<Path extends string>(
    methods: string | readonly string[],
    ...[path, handler, options = {}]: Verb<Prefix, Path>
  ): this {
    if (typeof options === 'function') {
      throw new TypeError(
        `The route "${path}" has two handlers; pass middleware as { middleware: [] }`,
      )
    }
    return this.#add(checkMethods(methods), path, handler as RouteHandler, options, false)
  }

  /** Adds each route of a list, in order. */
  route<Paths extends readonly string[]>(definitions: {
    readonly [Index in keyof Paths]: RouteDefinition<Paths[Index], Joined<Prefix, Paths[Index]>>
  }): this
  /** Adds a route that is described by one object. */
  route<Path extends string>(definition: RouteDefinition<Path, Joined<Prefix, Path>>): this
  route(given: RouteDefinition | readonly RouteDefinition[]): this {
    for (const { methods = 'GET', path, handler, ...options } of [given].flat()) {
      this.match(methods, path, handler, options)
    }
    return this
  }

  /**
   * Redirects every method. `to` is a URL, or a path from the router's root, and may use the
   * parameters of `from`. The request's query goes along unless `to` has one.
   */
  redirect(from: string, to: string, options: RedirectOptions = {}): this {
    const { permanent = false, ...rest } = options
    checkValue('redirect', '"permanent"', permanent, 'boolean')
    const handler = redirectHandler(joinPatterns(this.#scope.prefix, from), to, permanent)
    return this.#add([anyMethod], from, handler, rest, false)
  }

  /**
   * Hands every request under a prefix to a handler, with the prefix taken off its path. One that is
   * a middleware too, such as a router, may pass a request back, and the search goes on.
   */
  mount(
    prefix: string,
    handler: HandlerInterface | HandlerFunction,
    options: GroupOptions = {},
  ): this {
    if (/(?:^|\/)\*/.test(prefix)) {
      throw new TypeError(
        `A mount takes everything under its prefix; drop the wildcard of "${prefix}"`,
      )
    }
    return this.#add([anyMethod], prefix, toHandler(handler), options, true)
  }

  /**
   * Makes a group inside this one, passes it to `define` if that is given, and returns it.
   *
   * @example
   * ```ts
   * router.group('/admin', { middleware: [auth] }, (admin) => admin.get('/users', listUsers))
   * ```
   */
  group<Path extends string>(
    prefix: Path,
    options?: GroupOptions | Define<Joined<Prefix, Path>>,
    define?: Define<Joined<Prefix, Path>>,
  ): RouteGroup<Joined<Prefix, Path>> {
    if (typeof options === 'function') {
      // Silently dropping the options would drop a guard.
      if (define !== undefined) throw new TypeError('group() takes its options before the function')
      return this.group(prefix, {}, options)
    }
    checkOptions('group', options ?? {}, groupRules)
    const { table, groups } = this.#scope
    const pipeline = createPipeline(options?.middleware)
    table.pipelines.push(pipeline)
    const { text } = parsePattern(joinPatterns(this.#scope.prefix, prefix))
    const docs = [...this.#scope.docs, { ...options }]
    const scope = { table, prefix: text, pipeline, groups: [...groups, pipeline], docs }
    const group = new RouteGroup<Joined<Prefix, Path>>(scope)
    define?.(group)
    return group
  }

  /**
   * The path of a named route, of this router or of one mounted in it. Each value is encoded, so that
   * the route's handler gets it back as it was.
   *
   * @example
   * ```ts
   * router.url('user', { id: 'a/b' }, { tab: 'posts' }) // '/users/a%2Fb?tab=posts'
   * ```
   */
  url(name: string, params: UrlParams = {}, query?: ParametersInput): string {
    return buildPath(patternOf(this.#scope.table, name), params) + formatSearch(query ?? '')
  }

  #add(
    methods: string[],
    path: string,
    handler: RouteHandler,
    options: RouteOptions,
    isMount: boolean,
  ): this {
    const { table, prefix, groups } = this.#scope
    const pattern = parsePattern(joinPatterns(prefix, path))
    const owner = `The route "${pattern.text}"`
    checkOptions(owner, options, {
      ...routeDocsRules,
      apiDescription: 'object',
      middleware: 'array',
      requires: 'array',
      ignore: 'array',
    })
    checkValue(owner, '"handler"', handler, ['function', { methods: ['handle'] }])
    checkCallable(`The handler of "${pattern.text}"`, handler, 'handle')
    const { name, middleware = [], requires = [], ignore = [], ...docs } = options
    // Here and not when linking, so that a wrong middleware fails at the line that added it.
    if (middleware.length + requires.length > 0) createPipeline([...middleware, ...requires])
    addRoute(table, {
      methods,
      pattern,
      name,
      isMount,
      handler,
      groups,
      middleware,
      requires,
      ignore,
      docs: [...this.#scope.docs, docs],
      linked: undefined,
    })
    return this
  }
}
