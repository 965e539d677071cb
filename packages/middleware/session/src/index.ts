export { getSession, readSession } from './get-session.ts'
export type { SessionCookieOptions, SessionsOptions } from './options.ts'
export type { ReadonlySession, Session, SessionData, ValueOrFallback } from './session.ts'
export { sessions } from './sessions.ts'
