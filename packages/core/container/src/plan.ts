import type { Token } from '@tenon/container-interface'
import type { Make, Registration } from './registration.ts'
import type { Registry } from './registry.ts'
import { type Dependency, describePath, isTag, nameOf, requestToken } from './tokens.ts'

/** How to make a service, with all that it needs looked up and checked. */
export interface Plan {
  readonly token: Dependency
  readonly registration: Registration
  readonly dependencies: readonly Plan[]
  readonly extensions: readonly { readonly make: Make; readonly dependencies: readonly Plan[] }[]
  /** The innermost container that has a say in it, which is where a singleton is kept. */
  readonly owner: Registry
  /** The way from it to a per-request service, if it can only be made for a request. */
  readonly pathToRequest: readonly Dependency[] | undefined
}

const builtIn = { kind: 'value', inject: [], tags: [] } as const
const theRequest: Registration = { ...builtIn, lifetime: 'request', make: () => undefined }
const asList: Registration = { ...builtIn, lifetime: 'transient', make: (...members) => members }

/** Turns one container's registrations into plans, each once. It makes no service. */
export class Planner {
  readonly #registry: Registry
  readonly #root: Registry
  readonly #plans = new Map<Dependency, Plan>()

  constructor(registry: Registry, parent: Planner | undefined) {
    this.#registry = registry
    this.#root = parent === undefined ? registry : parent.#root
  }

  plan(token: Dependency, from?: readonly Dependency[]): Plan {
    let plan = this.#plans.get(token)
    if (plan !== undefined) return plan
    const path = [...(from ?? []), token]
    if (from?.includes(token)) {
      throw new Error(`The services have a cycle: ${describePath(path)}; drop one of these needs`)
    }
    plan = this.#build(token, path)
    this.#plans.set(token, plan)
    this.#registry.markInUse(token)
    return plan
  }

  #build(token: Dependency, path: readonly Dependency[]): Plan {
    const planAll = (list: readonly Dependency[]): Plan[] =>
      list.map((each) => this.plan(each, path))
    const { entry: registration, registry } = this.#find(token, path)
    const added = isTag(token) ? [] : this.#registry.extensionsOf(token)
    const dependencies = planAll(
      isTag(token) ? this.#registry.membersOf(token) : registration.inject,
    )
    const extensions = added.map(({ entry }) => ({ ...entry, dependencies: planAll(entry.inject) }))

    const needs = [...dependencies, ...extensions.flatMap((each) => each.dependencies)]
    const owner = [
      ...added.map((each) => each.registry),
      ...needs.map((each) => each.owner),
    ].reduce((inner, other) => (other.depth > inner.depth ? other : inner), registry)
    const onward =
      registration.lifetime === 'request'
        ? []
        : needs.find((each) => each.pathToRequest)?.pathToRequest
    if (onward !== undefined && registration.lifetime === 'singleton') {
      throw new Error(
        `The singleton ${nameOf(token)} would keep one request's ${nameOf(onward.at(-1)!)} for all: ${describePath([...path, ...onward])}; give ${nameOf(token)} the lifetime "request"`,
      )
    }
    const pathToRequest = onward && [token, ...onward]
    return { token, registration, dependencies, extensions, owner, pathToRequest }
  }

  #find(
    token: Dependency,
    path: readonly Dependency[],
  ): { entry: Registration; registry: Registry } {
    if (isTag(token)) return { entry: asList, registry: this.#root }
    if (token === requestToken) return { entry: theRequest, registry: this.#root }
    const found = this.#registry.find(token as Token<unknown>)
    if (found !== undefined) return found
    const name = nameOf(token)
    const hasNamesake = this.#registry
      .tokens()
      .some((other) => nameOf(other) === name && this.#registry.find(other) !== undefined)
    const fix = hasNamesake
      ? 'another token has that name, so import the one that was registered'
      : 'register it with value(), class() or factory()'
    const purpose = this.#registry.isOverridden(token) ? ' to override' : ''
    const way = path.length > 1 ? `: ${describePath(path)}` : ''
    throw new Error(`There is no service ${name}${purpose}${way}; ${fix}`)
  }
}
