// Authentication and sessions mark their responses private, but a cache further in never sees that.
import { sessionKey, userKey } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'

export function hasUser(request: RequestInterface): boolean {
  return request.attribute(userKey) !== undefined
}

/** A session that does not tell counts as used. */
export function hasUsedSession(request: RequestInterface): boolean {
  const session = request.attribute(sessionKey)
  return session !== undefined && !('isUsed' in session && session.isUsed === false)
}
