import type { AttributeKey, RequestInterface } from '@tenon/message-interface'

// Authentication and sessions mark their responses private, but a cache further in never sees that.
const userKey: AttributeKey<unknown> = Symbol.for('tenon.user')
const sessionKey: AttributeKey<{ readonly isUsed?: boolean }> = Symbol.for('tenon.session')

export function hasUser(request: RequestInterface): boolean {
  return request.attribute(userKey) !== undefined
}

export function hasUsedSession(request: RequestInterface): boolean {
  const session = request.attribute(sessionKey)
  return session !== undefined && session.isUsed !== false
}
