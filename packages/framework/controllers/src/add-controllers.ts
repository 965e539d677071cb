import { createContainer, type ServiceClass } from '@tenon/container'
import type { ContainerInterface } from '@tenon/container-interface'
import { implement } from '@tenon/endpoints'
import { checkOptions } from '@tenon/errors/options'
import { type HandlerResult, requireAttribute, routeKey } from '@tenon/message'
import { toResponse } from '@tenon/message/framework'
import { andThen } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { Middleware } from '@tenon/pipeline'
import type { RouteDefinition, RouteGroup, RouteHandler } from '@tenon/router'
import {
  checkMembers,
  type ControllerRoute,
  type Guards,
  isController,
  readDeclaration,
} from './definition.ts'
import { provide, resolveGuards } from './instances.ts'
import { provideUrlGenerator } from './url-generator.ts'

/** Options of {@link addControllers}. */
export interface ControllersOptions {
  /** Makes the controllers, and the middleware and gates that are classes. By default an empty one. */
  readonly container?: ContainerInterface | undefined
}

type Method = (request: RequestInterface, params: object) => Awaitable<HandlerResult>
type EndpointMethod = (input: unknown, request: RequestInterface) => Awaitable<ResponseInterface>
type Instance = Record<PropertyKey, Method> & { prepare?(): void }

const merge = (list: readonly Guards[]): Guards => ({
  middleware: list.flatMap(({ middleware = [] }) => middleware),
  gates: list.flatMap(({ gates = [] }) => gates),
})

const goesOutside = (middleware: Middleware): boolean =>
  ((middleware as { priority?: number } | undefined)?.priority ?? 0) > 0

function definitionOf(
  { endpoint, named, ...route }: Omit<ControllerRoute, keyof Guards>,
  handler: RouteHandler,
  call: EndpointMethod,
  source: string,
): RouteDefinition {
  if (endpoint === undefined && named === undefined)
    return { ...route, path: route.path ?? '', handler }
  const { path, methods, ...options } = route
  if (endpoint === undefined || (path ?? methods) !== undefined) {
    throw new TypeError(
      `${source} mixes two kinds of route; give "path" and "methods", or "endpoint" and "named"`,
    )
  }
  return { ...implement(endpoint, named ?? {}, call), ...options }
}

async function addController(
  router: Pick<RouteGroup<string>, 'group'>,
  controller: ServiceClass,
  container: ContainerInterface,
): Promise<void> {
  if (!isController(controller)) {
    const what =
      typeof controller === 'function'
        ? `${controller.name} has no routes`
        : `got ${typeof controller}`
    throw new TypeError(`A controller is a class with @get, @route or defineController(); ${what}`)
  }
  const declaration = readDeclaration(controller)
  checkMembers(controller, declaration)
  const { single, forRequest } = await provide(container, controller as ServiceClass<Instance>)
  const shared = await resolveGuards(merge(declaration.guards), container)
  // CORS must be the group's to see a preflight. The rest is each route's own, so that others can
  // place their middleware before or after it.
  const group = router.group(declaration.prefix ?? '', { middleware: shared.filter(goesOutside) })
  const inner = shared.filter((each) => !goesOutside(each))

  for (const [key, member] of declaration.members) {
    const source = `${controller.name}.${String(key)}()`
    const handler: RouteHandler = {
      handle(request) {
        const { params } = requireAttribute(request, routeKey)
        const result = andThen(forRequest(request), (instance) => instance[key]!(request, params))
        return andThen(result, (value) => toResponse(value, source))
      },
      prepare: () => (key === 'handle' ? single?.prepare?.() : undefined),
    }
    const call: EndpointMethod = (input, request) =>
      andThen(forRequest(request), (instance) => (instance[key] as EndpointMethod)(input, request))
    for (const { middleware, gates, ...route } of member.routes) {
      const guards = merge([...member.guards, { middleware, gates }])
      const own = await resolveGuards(guards, container)
      const definition = definitionOf(route, handler, call, source)
      // Gates go last, since one may ask for the user that a named middleware finds.
      const { requires = [] } = definition
      const late = guards.gates?.length && requires.length ? 1 : 0
      const cut = own.length - late
      group.route({
        ...definition,
        middleware: [...inner, ...own.slice(0, cut)],
        requires: [...requires, ...own.slice(cut)],
      })
    }
  }
}

/**
 * Adds the routes of controller classes to a router, an app or a group. Register the services that
 * they need first: it makes each singleton among them, and rejects if one cannot be made.
 *
 * @example
 * ```ts
 * await addControllers(app, [Posts, Comments], { container })
 * ```
 */
export async function addControllers(
  router: Pick<RouteGroup<string>, 'group'>,
  controllers: readonly ServiceClass[],
  options: ControllersOptions = {},
): Promise<void> {
  checkOptions('addControllers', { controllers: controllers ?? null }, { controllers: 'array' })
  checkOptions('addControllers', options, { container: { methods: ['get', 'has'] } })
  const { container = createContainer() } = options
  provideUrlGenerator(container, router)
  for (const controller of controllers) await addController(router, controller, container)
}
