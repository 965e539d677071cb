import type { ApiSecurityScheme } from '@tenon/middleware-interface'
import {
  authenticator,
  type Authenticator,
  authorization,
  realmParameter,
  type RequiredAuth,
  tokenScheme,
  unauthorized,
} from '../authenticator.ts'
import { checkJwtOptions, type JwtAuthOptions, type JwtClaims } from './options.ts'
import { faultOf, tokenReader } from './token-reader.ts'

type ClaimsWith<Claim extends string> = JwtClaims & Required<Pick<JwtClaims, NoInfer<Claim>>>

function securitySchemes(scheme: string, cookie: string | undefined): ApiSecurityScheme[] {
  const schemes: ApiSecurityScheme[] = [{ name: 'jwt', scheme: tokenScheme(scheme, 'JWT') }]
  if (cookie === undefined) return schemes
  return [...schemes, { name: 'jwtCookie', scheme: { type: 'apiKey', in: 'cookie', name: cookie } }]
}

/**
 * Requires a signed JSON Web Token. A bad or expired one is a 401, and keys that cannot be fetched a 503.
 *
 * @example
 * ```ts
 * const auth = jwtAuth({ jwksUrl, issuer: 'https://id.example/', audience: 'notes' })
 * app.get('/me', (request) => ({ id: auth.user(request).sub }), { middleware: [auth] })
 * ```
 */
export function jwtAuth<Claim extends string = 'sub', Optional extends boolean = false>(
  options: JwtAuthOptions<unknown> & {
    readonly verify?: undefined
    readonly requiredClaims?: readonly Claim[] | undefined
    readonly optional?: Optional | undefined
  },
): Authenticator<ClaimsWith<Claim>, ClaimsWith<Claim> | (Optional extends true ? undefined : never)>
/** The user is what `verify` returns, or the claims under a type of your own. */
export function jwtAuth<User = JwtClaims>(
  options: JwtAuthOptions<User> & RequiredAuth,
): Authenticator<NoInfer<User>>
/** With `optional`, an endpoint gets `undefined` as the user of a stranger. */
export function jwtAuth<User = JwtClaims>(
  options: JwtAuthOptions<User>,
): Authenticator<NoInfer<User>, NoInfer<User> | undefined>
export function jwtAuth<User>(
  options: JwtAuthOptions<User>,
): Authenticator<User, User | undefined> {
  checkJwtOptions(options)
  const { scheme = 'Bearer', cookie, verify = (claims) => claims as User } = options
  const read = tokenReader(options)
  const challenge = `${scheme} ${realmParameter('jwtAuth', options)}`
  const invalid = (message: string): Error =>
    unauthorized(message, `${challenge}, error="invalid_token"`)
  const fail = (error: unknown): never => {
    const fault = faultOf(error)
    throw fault === undefined ? error : invalid(fault)
  }

  const auth = authenticator<string, User>(options, {
    header: 'Authorization',
    otherHeader: cookie && 'Cookie',
    security: securitySchemes(scheme, cookie),
    read: (request) =>
      authorization(request, scheme.toLowerCase()) ??
      // Signing out often leaves an empty cookie.
      ((cookie && request.cookies.get(cookie)) || undefined),
    verify: async (token, request) => verify(await read(token).catch(fail), request),
    missing: () => unauthorized(`Send a token as "Authorization: ${scheme} …"`, challenge),
    wrong: () => invalid('The token is not valid'),
  })
  if (options.jwksUrl === undefined) return auth
  const responses = {
    ...auth.apiDescription?.responses,
    503: { description: 'The keys that check a token cannot be fetched' },
  }
  return { ...auth, apiDescription: { ...auth.apiDescription, responses } }
}
