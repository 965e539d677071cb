import { HttpError } from '@tenon/errors'
import { checkOptions } from '@tenon/errors/options'
import type { RequestInterface } from '@tenon/message-interface'
import {
  authenticator,
  type Authenticator,
  type AuthOptions,
  authorization,
  authRules,
  realmParameter,
  type RequiredAuth,
  tokenScheme,
  unauthorized,
  type Verdict,
  word,
} from './authenticator.ts'
import { chooseVerify, type Secrets, tokenHolders } from './secrets.ts'

/** Options of {@link bearerAuth}. Give `verify` or `tokens`. */
export interface BearerAuthOptions<User> extends AuthOptions {
  /** Finds the user that a token belongs to. */
  readonly verify?: ((token: string, request: RequestInterface) => Verdict<User>) | undefined
  /** Fixed tokens by name, compared in constant time. The user is the name. */
  readonly tokens?: Secrets | undefined
  /** The word before the token in `Authorization`. Default `Bearer`. */
  readonly scheme?: string | undefined
}

/**
 * Requires `Authorization: Bearer <token>`, and refuses with the challenges of RFC 6750.
 *
 * @example
 * ```ts
 * const auth = bearerAuth({ verify: (token) => accounts.findByToken(token) })
 * app.get('/me', (request) => auth.user(request), { middleware: [auth] })
 * ```
 */
export function bearerAuth<User = string>(
  options: BearerAuthOptions<User> & RequiredAuth,
): Authenticator<User>
/** With `optional`, an endpoint gets `undefined` as the user of a stranger. */
export function bearerAuth<User = string>(
  options: BearerAuthOptions<User>,
): Authenticator<User, User | undefined>
export function bearerAuth<User>(
  options: BearerAuthOptions<User>,
): Authenticator<User, User | undefined> {
  const owner = 'bearerAuth'
  checkOptions(owner, options, { ...authRules, tokens: 'unchecked', scheme: word })
  const { verify, tokens, scheme = 'Bearer' } = options
  const schemeName = scheme.toLowerCase()
  const challenge = `${scheme} ${realmParameter(owner, options)}`
  return authenticator(options, {
    header: 'Authorization',
    security: [{ name: 'bearer', scheme: tokenScheme(scheme) }],
    read(request) {
      const token = authorization(request, schemeName)
      if (token === undefined || /^\S+$/.test(token)) return token
      throw new HttpError(400, `"${scheme}" must be followed by one token`, undefined, {
        headers: { 'www-authenticate': `${challenge}, error="invalid_request"` },
      })
    },
    verify: chooseVerify(owner, verify, tokens, () => tokenHolders(owner, 'tokens', tokens)),
    missing: () => unauthorized(`Send a token as "Authorization: ${scheme} …"`, challenge),
    wrong: () => unauthorized('The token is not valid', `${challenge}, error="invalid_token"`),
  })
}
