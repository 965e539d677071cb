import { checkOptions, checkValue } from '@tenon/errors/options'
import { type JWTPayload, SignJWT } from 'jose'
import { secretBytes } from './fixed-keys.ts'
import { type JwtClaims, refuse } from './options.ts'

/** Options of {@link signJwt}. */
export interface SignJwtOptions {
  /** The secret that `jwtAuth` has, of at least 32 bytes. */
  readonly secret: string | Uint8Array
  /** How long the token is valid: at least 1,000, since a token counts in whole seconds. */
  readonly expiresInMs: number
}

/**
 * Makes a token that `jwtAuth` accepts with the same secret. It signs with HS256, and sets `exp` and
 * `iat` in place of any in `claims`. Whoever holds the token can read the claims.
 *
 * @example
 * ```ts
 * const token = await signJwt({ sub: user.id }, { secret, expiresInMs: 3_600_000 })
 * ```
 */
export async function signJwt(claims: JwtClaims, options: SignJwtOptions): Promise<string> {
  const owner = 'signJwt'
  checkOptions(owner, options, { secret: 'unchecked', expiresInMs: 'unchecked' })
  const { secret, expiresInMs } = options
  checkValue(owner, '"expiresInMs"', expiresInMs, {
    expected: 'a finite number of milliseconds, 1000 or more',
    test: (value) => Number.isFinite(value) && (value as number) >= 1000,
  })
  if (typeof claims !== 'object' || claims === null || Array.isArray(claims)) {
    refuse('the claims must be an object, such as { sub: user.id }', owner)
  }
  const iat = Math.floor(Date.now() / 1000)
  const payload = { ...claims, iat, exp: iat + Math.ceil(expiresInMs / 1000) } as JWTPayload
  return new SignJWT(payload)
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .sign(secretBytes(owner, secret))
}
