import { UnauthorizedError } from '@tenon/errors'
import type { OptionRule } from '@tenon/errors/options'
import { attributeKey } from '@tenon/message'
import { andThen, userKey } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import type {
  ApiSecurityScheme,
  MiddlewareInterface,
  ValueMiddlewareInterface,
} from '@tenon/middleware-interface'
import { keepPrivate, withVary } from '@tenon/semantics'

/**
 * What a `verify` function gives: the user, or anything falsy to refuse with a 401. What it throws is
 * no refusal: an `HttpError` keeps its status, and any other error is a 500.
 */
export type Verdict<User> = Awaitable<User | undefined | null | false>

/** The options that every kind of authentication has. */
export interface AuthOptions {
  /** What the challenge calls the protected area, in ASCII. Default `Restricted`. */
  readonly realm?: string | undefined
  /** Lets a request with no credentials pass as a stranger's. Wrong ones still fail. Default `false`. */
  readonly optional?: boolean | undefined
}

/** A middleware that finds out who sent a request. */
export interface AuthMiddleware<User> extends MiddlewareInterface {
  /** The user that this middleware found. Throws its 401 for a request that it found none for. */
  user(request: RequestInterface): User
}

/**
 * What the functions of this package return: an {@link AuthMiddleware} that offers its user to an
 * endpoint. With `optional`, the `Value` of a stranger is `undefined`.
 */
export interface Authenticator<User, Value = User>
  extends AuthMiddleware<User>, ValueMiddlewareInterface<Value> {}

/** The options of an authentication that refuses strangers. */
export interface RequiredAuth {
  /** Strangers do not pass. */
  readonly optional?: false | undefined
}

/** What tells one kind of authentication from another. */
export interface Scheme<Credentials, User> {
  /** The header that carries the credentials. */
  readonly header: string
  /** Another header that may carry them. */
  readonly otherHeader?: string | undefined
  /** The ways to send them, for OpenAPI. */
  readonly security: readonly ApiSecurityScheme[]
  /** The credentials, or `undefined` if the request has none of this kind. */
  read(request: RequestInterface): Credentials | undefined
  verify(credentials: Credentials, request: RequestInterface): Verdict<User>
  missing(): Error
  wrong(): Error
}

export const authRules: Readonly<Record<keyof AuthOptions | 'verify', OptionRule>> = {
  realm: 'string',
  optional: 'boolean',
  verify: 'function',
}

export const word: OptionRule = {
  expected: 'one word',
  test: (value) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value),
}

/** A token after a scheme word, for OpenAPI. Tools that try an API can send no other word than Bearer. */
export function tokenScheme(scheme: string, format?: string): ApiSecurityScheme['scheme'] {
  if (scheme.toLowerCase() === 'bearer') {
    return { type: 'http', scheme: 'bearer', ...(format && { bearerFormat: format }) }
  }
  const description = `"${scheme}", a space and a ${format ?? 'token'}`
  return { type: 'apiKey', in: 'header', name: 'Authorization', description }
}

export function realmParameter(owner: string, { realm = 'Restricted' }: AuthOptions): string {
  if (/^[ -~]*$/.test(realm)) return `realm="${realm.replaceAll(/["\\]/g, '\\$&')}"`
  throw new TypeError(`${owner}: "realm" must be printable ASCII; got ${JSON.stringify(realm)}`)
}

export function unauthorized(message: string, challenge: string): Error {
  return new UnauthorizedError(message, undefined, { headers: { 'www-authenticate': challenge } })
}

/** What follows the scheme's name, given in lower case, in the `Authorization` header. */
export function authorization(request: RequestInterface, scheme: string): string | undefined {
  const header = request.headers.get('authorization')?.trim() ?? ''
  const end = header.search(/[ \t]|$/)
  return header.slice(0, end).toLowerCase() === scheme ? header.slice(end).trim() : undefined
}

export function authenticator<Credentials, User>(
  { optional = false }: AuthOptions,
  scheme: Scheme<Credentials, User>,
): Authenticator<User, User | undefined> {
  // A key of its own, so that `user` never gives what another middleware found, of another type.
  const ownKey = attributeKey<User>('user')
  const headers = [scheme.header, scheme.otherHeader ?? []].flat()
  return {
    name: 'auth',
    apiDescription: {
      security: { schemes: scheme.security, optional },
      responses: {
        401: {
          description: `The credentials are ${optional ? '' : 'missing or '}not valid`,
          headers: { 'WWW-Authenticate': 'How to authenticate' },
        },
      },
    },
    valueFor(request) {
      const user = request.attribute(ownKey)
      if (user === undefined && !optional) throw scheme.missing()
      return user
    },
    process(request, next) {
      const credentials = scheme.read(request)
      if (credentials === undefined) {
        if (!optional) throw scheme.missing()
        return andThen(next.handle(request), (response) => withVary(response, ...headers))
      }
      return andThen(scheme.verify(credentials, request), (user) => {
        // Also '' and 0, which `token && …` and a count of matching rows give.
        if (!user) throw scheme.wrong()
        const known = request.withAttribute(ownKey, user).withAttribute(userKey, user)
        return andThen(next.handle(known), (response) =>
          withVary(keepPrivate(response), ...headers),
        )
      })
    },
    user(request) {
      const user = request.attribute(ownKey)
      if (user === undefined) throw scheme.missing()
      return user
    },
  }
}
