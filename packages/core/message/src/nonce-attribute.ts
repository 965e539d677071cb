import type { AttributeKey } from '@tenon/message-interface'

/** The nonce of a request's Content-Security-Policy. Any middleware that sends a policy can offer it. */
export interface NonceAttribute {
  /** Whether `get` was called, so that the response may hold it and suits no other request. */
  readonly isUsed: boolean

  /** The nonce: the same one at each call. */
  get(): string

  /** The same nonce, for the policy that names it. This does not count as a use. */
  peek(): string
}

/** Set by the security headers middleware. */
export const nonceKey: AttributeKey<NonceAttribute> = Symbol.for('tenon.nonce')
