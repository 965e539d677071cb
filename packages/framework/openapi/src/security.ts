import type { ApiDescription, ApiSecurityScheme } from '@tenon/middleware-interface'
import { claimName, toComponentName } from './names.ts'

/** The scopes that are needed, by the name of each scheme. */
type Requirement = Readonly<Record<string, readonly string[]>>

/** Gathers the security schemes of a document. */
export class SecuritySchemes {
  readonly schemes: Record<string, object> = {}
  readonly #names = new Map<string, string>()
  readonly #taken = new Set<string>()

  /** The ways to pass all of a route's middleware. Any one of them will do. */
  requirementsOf(descriptions: readonly ApiDescription[]): Requirement[] | undefined {
    const asked = descriptions.flatMap(({ security }) => security ?? [])
    if (asked.length === 0) return undefined
    let ways: Requirement[] = [{}]
    for (const { schemes, optional } of asked) {
      const met = ways.flatMap((way) => schemes.map((scheme) => this.#with(way, scheme)))
      const all = optional ? [...met, ...ways] : met
      ways = [...new Map(all.map((way) => [JSON.stringify(way), way])).values()]
    }
    return ways
  }

  #with(way: Requirement, { name: wanted, scheme, scopes = [] }: ApiSecurityScheme): Requirement {
    const key = JSON.stringify([wanted, scheme])
    const name = this.#names.get(key) ?? claimName(toComponentName(wanted), this.#taken)
    this.#names.set(key, name)
    this.schemes[name] = scheme
    return { ...way, [name]: [...new Set([...(way[name] ?? []), ...scopes])] }
  }
}
