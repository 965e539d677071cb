/**
 * Names a service and carries its type: a class, or a typed symbol. Tokens are compared by identity.
 *
 * @example
 * ```ts
 * const databaseUrl: SymbolToken<string> = Symbol('databaseUrl')
 * container.get(databaseUrl) // string
 * container.get(Mailer) // Mailer
 * ```
 */
export type Token<T> = SymbolToken<T> | ClassToken<T>

/** A symbol that stands for a service of type `T`. Its description names it in error messages. */
export type SymbolToken<T> = symbol & {
  /** Exists for the type checker only. */
  readonly valueType?: T
}

/** A class, abstract or not, that stands for an instance of itself. */
export type ClassToken<T> = abstract new (...parameters: never[]) => T

/** The reading side of a service container. How services get into it is each container's own affair. */
export interface ContainerInterface {
  /**
   * The service, ready for use. Two calls may give the same value or two, by the service's lifetime.
   *
   * The implementer throws an error that names the token when `has` is false for it, and lets an
   * error from making the service through.
   */
  get<T>(token: Token<T>): T

  /**
   * Whether the container knows the token. It makes nothing and never throws. `true` does not
   * promise that making the service succeeds.
   */
  has(token: Token<unknown>): boolean
}
