import type { Gate, GateFunction } from '@tenon/auth'
import type { ServiceClass } from '@tenon/container'
import type { AnyEndpoint, NamedMiddleware } from '@tenon/endpoints'
import { checkOptions, suggestName } from '@tenon/errors/options'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import type { Middleware } from '@tenon/pipeline'
import { type RouteDocs, routeDocsRules } from '@tenon/router'

/** A middleware, or a class of one for the container to make. */
export type MiddlewareSource = Middleware | ServiceClass<MiddlewareInterface>

/** A gate, or a class of one for the container to make. */
export type GateSource = Gate | GateFunction | ServiceClass<Gate>

/** What stands before a controller or one of its routes. */
export interface Guards {
  /** Middleware, outermost first. */
  readonly middleware?: readonly MiddlewareSource[] | undefined
  /** Gates, which are asked after the middleware beside them has run. */
  readonly gates?: readonly GateSource[] | undefined
}

/** Options of `@get` and the other verbs. */
export interface VerbOptions extends Guards, RouteDocs {
  /** A unique name, by which to build the route's URL or to add middleware to it. */
  readonly name?: string | undefined
}

/** A route of a controller. */
export interface ControllerRoute extends VerbOptions {
  /** The pattern, after the controller's prefix. By default the prefix alone. */
  readonly path?: string | undefined
  /** The HTTP methods, in any letter case; `*` is any. Default `GET`. */
  readonly methods?: string | readonly string[] | undefined
  /** An endpoint that the method implements. It takes the place of `path` and `methods`. */
  readonly endpoint?: AnyEndpoint | undefined
  /** With `endpoint`, middleware by the name under which the method gets its value. */
  readonly named?: NamedMiddleware | undefined
}

/** A route, with the method that answers it. */
export interface MethodRoute<Instance> extends ControllerRoute {
  /** The method's name. Default `handle`. */
  readonly call?: keyof Instance | undefined
}

/** A whole controller, as {@link defineController} takes it. */
export interface ControllerDefinition<Instance = Record<string, unknown>> extends Guards {
  /** What its routes' patterns start with. */
  readonly prefix?: string | undefined
  /** Its routes. */
  readonly routes?: readonly MethodRoute<Instance>[] | undefined
}

export interface Member {
  routes: ControllerRoute[]
  guards: Guards[]
}

/** What one class says, without its parents. */
export interface Declaration {
  prefix: string | undefined
  readonly guards: Guards[]
  readonly members: Map<PropertyKey, Member>
}

// Compilers give decorators no `context.metadata` unless this exists before the class does.
const metadataKey: symbol = ((Symbol as { metadata?: symbol }).metadata ??=
  Symbol.for('Symbol.metadata'))
const declarationKey = Symbol.for('tenon.controller')

const own = (holder: object, key: symbol): unknown =>
  Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined

/** The declaration in a class's decorator metadata, which is begun if there is none. */
export function declarationIn(metadata: object): Declaration {
  const fresh: Declaration = { prefix: undefined, guards: [], members: new Map() }
  if (!Object.hasOwn(metadata, declarationKey)) Reflect.set(metadata, declarationKey, fresh)
  return Reflect.get(metadata, declarationKey) as Declaration
}

export function memberOf({ members }: Declaration, key: PropertyKey): Member {
  if (!members.has(key)) members.set(key, { routes: [], guards: [] })
  return members.get(key)!
}

export const guardRules = { middleware: 'array', gates: 'array' } as const
export const verbRules = {
  ...guardRules,
  ...routeDocsRules,
  apiDescription: 'object',
} as const
export const routeRules = {
  ...verbRules,
  endpoint: 'object',
  named: 'object',
  path: 'string',
  methods: ['string', 'array'],
} as const

/**
 * Does what the decorators do, in plain JavaScript, and returns the class.
 *
 * @example
 * ```ts
 * defineController(Posts, { prefix: '/posts', routes: [{ path: '/:id', name: 'post', call: 'show' }] })
 * ```
 */
export function defineController<Class extends ServiceClass>(
  controller: Class,
  definition: ControllerDefinition<InstanceType<Class>>,
): Class {
  if (typeof controller !== 'function') {
    throw new TypeError(`defineController takes a class first; got ${typeof controller}`)
  }
  const owner = `The controller ${controller.name}`
  checkOptions(owner, definition, { ...guardRules, prefix: 'string', routes: 'array' })
  if (!own(controller, metadataKey)) {
    const value: unknown = Object.create(Reflect.get(controller, metadataKey) ?? null)
    Object.defineProperty(controller, metadataKey, { value, configurable: true })
  }
  const declaration = declarationIn(own(controller, metadataKey) as object)
  const { prefix, routes = [], ...guards } = definition
  declaration.prefix = prefix ?? declaration.prefix
  declaration.guards.push(guards)
  for (const given of routes) {
    checkOptions(owner, given, { ...routeRules, call: 'unchecked' })
    const { call = 'handle', ...route } = given
    memberOf(declaration, call).routes.push(route)
  }
  return controller
}

/**
 * What a class and its parents say. A subclass may replace the prefix and a method's routes, but
 * only adds to the guards, so that extending a controller never opens it.
 */
export function readDeclaration(controller: unknown): Declaration {
  if (typeof controller !== 'function') return { prefix: undefined, guards: [], members: new Map() }
  const merged = readDeclaration(Object.getPrototypeOf(controller))
  const declared = own(Object(own(controller, metadataKey)), declarationKey) as
    | Declaration
    | undefined
  if (declared === undefined) return merged
  merged.prefix = declared.prefix ?? merged.prefix
  merged.guards.push(...declared.guards)
  for (const [key, { routes, guards }] of declared.members) {
    const member = memberOf(merged, key)
    if (routes.length > 0) member.routes = routes
    member.guards.push(...guards)
  }
  return merged
}

/** Whether a value is a class with routes, from decorators or from {@link defineController}. */
export function isController(value: unknown): boolean {
  return [...readDeclaration(value).members.values()].some(({ routes }) => routes.length > 0)
}

/** Throws unless each member that is declared is a method with a route. */
export function checkMembers(controller: ServiceClass, { members }: Declaration): void {
  const prototype = controller.prototype as object
  for (const [key, { routes }] of members) {
    const name = String(key)
    if (routes.length === 0) {
      throw new TypeError(
        `${controller.name}.${name} has middleware or gates and no route; add @get or another`,
      )
    }
    if (typeof Reflect.get(prototype, key) === 'function') continue
    const known = Object.getOwnPropertyNames(prototype).filter((each) => each !== 'constructor')
    throw new TypeError(
      `The controller ${controller.name} has no method "${name}"; ${suggestName(name, known)}`,
    )
  }
}
