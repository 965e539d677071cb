import type { AttributeKey } from '@tenon/message-interface'

/** What ties a value, such as a CSRF token, to one session. */
export interface SessionSecret {
  /** Random text that never leaves the server, and changes whenever the session's id does. */
  readonly value: string
  /** Whether the session is not stored yet, so that nothing the client sent can be tied to it. */
  readonly isNew: boolean
  /** Has a new session stored and its cookie sent, even if nothing is put in it. */
  keep(): void
}

/** What other middleware may ask of a request's session. Any session library can offer it. */
export interface SessionAttribute {
  /** Whether the request has asked for its session, so that the response may depend on it. */
  readonly isUsed: boolean

  /** The session's secret. Asking takes no lock, and stores no session until `keep` is called. */
  secret(): Promise<SessionSecret>
}

/** Set by the session middleware. */
export const sessionKey: AttributeKey<SessionAttribute> = Symbol.for('tenon.session')
