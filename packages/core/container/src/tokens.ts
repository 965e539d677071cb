import type { ClassToken, SymbolToken, Token } from '@tenon/container-interface'
import type { RequestInterface } from '@tenon/message-interface'

/** Marks services of type `T`. Injected, it gives all of them, in the order they were registered. */
export interface Tag<T> {
  /** Its name in error messages. */
  readonly tag: string
  /** Exists for the type checker only. */
  readonly valueType?: T
}

/** What a service can ask for. */
export type Dependency = Token<unknown> | Tag<unknown>

/** What a list of dependencies gives, in the same order. */
export type Injected<List extends readonly Dependency[]> = {
  -readonly [Index in keyof List]: List[Index] extends ClassToken<infer T>
    ? T
    : List[Index] extends Tag<infer T>
      ? T[]
      : List[Index] extends SymbolToken<infer T>
        ? T
        : never
}

/**
 * A new token for a service of type `T`. The description shows in error messages.
 *
 * @example
 * ```ts
 * const databaseUrl = createToken<string>('databaseUrl')
 * ```
 */
export function createToken<T>(description: string): SymbolToken<T> {
  return Symbol(description)
}

/** A new tag for services of type `T`. */
export function createTag<T>(description: string): Tag<T> {
  return { tag: description }
}

/**
 * The current request, which every container knows. A per-request service gets it as it was where
 * that service was first asked for, with the attributes set up to there.
 */
export const requestToken: SymbolToken<RequestInterface> = Symbol.for('tenon.request')

export const isToken = (value: unknown): value is Token<unknown> =>
  typeof value === 'symbol' || typeof value === 'function'

export const isTag = (value: unknown): value is Tag<unknown> =>
  typeof (value as Partial<Tag<unknown>> | null | undefined)?.tag === 'string' && !isToken(value)

export function nameOf(dependency: Dependency): string {
  if (typeof dependency === 'symbol') return dependency.description ?? 'a nameless token'
  if (typeof dependency === 'function') return dependency.name || 'a nameless class'
  return isTag(dependency) ? `#${dependency.tag}` : String(dependency)
}

export const describePath = (path: readonly Dependency[]): string => path.map(nameOf).join(' -> ')
