import type { AttributeKey, RequestInterface } from '@tenon/message-interface'

/** The authenticated user. A login of your own can set it too, so that gates work with both. */
export const userKey: AttributeKey<unknown> = Symbol.for('tenon.user')

/**
 * The user that any authentication further out has found, or `undefined` for a stranger. The type is
 * the caller's word; the `user` method of a middleware has the type that its `verify` returns.
 */
export function getUser<User = unknown>(request: RequestInterface): User | undefined {
  return request.attribute(userKey) as User | undefined
}
