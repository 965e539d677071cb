/**
 * A symbol that names a request attribute and carries the type of its value.
 *
 * Any symbol will do. Use `Symbol.for` where two packages, or two installed copies of one package,
 * must arrive at the same key.
 *
 * @example
 * ```ts
 * const tenantKey: AttributeKey<string> = Symbol('tenant')
 * request.withAttribute(tenantKey, 'acme').attribute(tenantKey) // string | undefined
 * ```
 */
export type AttributeKey<T> = symbol & {
  /** Exists for the type checker only. */
  readonly valueType?: T
}
