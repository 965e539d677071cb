import type { AttributeKey } from '@tenon/message-interface'

/** The nonce of a request's Content-Security-Policy. Any middleware that sends a policy can offer it. */
export interface NonceAttribute {
  /** Whether it was asked for, so that the response may hold it and suits no other request. */
  readonly isUsed: boolean

  /** The nonce: the same one at each call. */
  get(): string
}

/** Set by the security headers middleware. */
export const nonceKey: AttributeKey<NonceAttribute> = Symbol.for('tenon.nonce')
