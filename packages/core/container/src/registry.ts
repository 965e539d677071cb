import type { Token } from '@tenon/container-interface'
import { Instances } from './instances.ts'
import type { Recipe, Registration } from './registration.ts'
import { type Dependency, nameOf, requestToken, type Tag } from './tokens.ts'

/** Something that was registered, and where. */
export interface Found<T> {
  readonly entry: T
  readonly registry: Registry
}

/** What one container was told, over what its ancestors were. */
export class Registry {
  readonly instances = new Instances()
  readonly depth: number
  readonly #parent: Registry | undefined
  readonly #services = new Map<Token<unknown>, Registration>()
  readonly #overrides = new Map<Token<unknown>, Registration>()
  readonly #extensions = new Map<Token<unknown>, Recipe[]>()
  readonly #inUse = new Set<Dependency>()

  constructor(parent?: Registry) {
    this.#parent = parent
    this.depth = parent === undefined ? 0 : parent.depth + 1
  }

  add(token: Token<unknown>, registration: Registration): void {
    if (this.#services.has(token) || token === requestToken) {
      throw new Error(
        `The service ${nameOf(token)} is registered twice; use extend() or override() to change it`,
      )
    }
    for (const each of [token, ...registration.tags]) this.#checkUnused(each)
    this.#services.set(token, registration)
  }

  override(token: Token<unknown>, registration: Registration): void {
    this.#checkChangeable(token)
    this.#overrides.set(token, registration)
  }

  extend(token: Token<unknown>, extension: Recipe): void {
    this.#checkChangeable(token)
    this.#extensions.set(token, [...(this.#extensions.get(token) ?? []), extension])
  }

  /** An override counts only where there is a service for it to replace. */
  find(token: Token<unknown>): Found<Registration> | undefined {
    const own = this.#services.get(token)
    const found = own === undefined ? this.#parent?.find(token) : { entry: own, registry: this }
    const override = found && this.#overrides.get(token)
    return override === undefined ? found : { entry: override, registry: this }
  }

  isOverridden(token: Token<unknown>): boolean {
    return this.#overrides.has(token) || this.#parent?.isOverridden(token) === true
  }

  /** The outermost ancestor's first. An override is final: only descendants extend it. */
  extensionsOf(token: Token<unknown>): Found<Recipe>[] {
    if (this.#overrides.has(token)) return []
    const own = (this.#extensions.get(token) ?? []).map((entry) => ({ entry, registry: this }))
    return [...(this.#parent?.extensionsOf(token) ?? []), ...own]
  }

  membersOf(tag: Tag<unknown>): Token<unknown>[] {
    const own = [...this.#services].filter(([, { tags }]) => tags.includes(tag))
    return [...new Set([...(this.#parent?.membersOf(tag) ?? []), ...own.map(([token]) => token)])]
  }

  /** Every token that is registered, overridden or extended. */
  tokens(): Token<unknown>[] {
    const own = [...this.#services.keys(), ...this.#overrides.keys(), ...this.#extensions.keys()]
    return [...new Set([...(this.#parent?.tokens() ?? []), ...own])]
  }

  /** From now on, a change to it would reach some of its users and not others. */
  markInUse(dependency: Dependency): void {
    this.#inUse.add(dependency)
    const token = dependency as Token<unknown>
    if (!this.#services.has(token) && !this.#overrides.has(token)) {
      this.#parent?.markInUse(dependency)
    }
  }

  #checkChangeable(token: Token<unknown>): void {
    if (token === requestToken) {
      throw new Error('requestToken cannot be changed; pass another request to createScope()')
    }
    this.#checkUnused(token)
  }

  #checkUnused(dependency: Dependency): void {
    if (!this.#inUse.has(dependency)) return
    throw new Error(
      `${nameOf(dependency)} is in use already; change it before start() and get(), or in a child container`,
    )
  }
}
