import { checkOptions, maxTimerMs, type OptionRule } from '@tenon/errors/options'
import type { RequestInterface } from '@tenon/message-interface'
import { type AuthOptions, authRules, type Verdict, word } from '../authenticator.ts'

/** An algorithm that a token may be signed with. */
export type JwtAlgorithm = `${'HS' | 'RS' | 'PS' | 'ES'}${256 | 384 | 512}` | 'EdDSA' | 'Ed25519'

/** What a token says. */
export interface JwtClaims {
  /** Whom it is about: usually the user's id. */
  readonly sub?: string
  /** Who issued it. */
  readonly iss?: string
  /** Whom it is for. */
  readonly aud?: string | readonly string[]
  /** When it expires, in seconds since the Unix epoch. */
  readonly exp?: number
  /** When it becomes valid, in seconds since the Unix epoch. */
  readonly nbf?: number
  /** When it was issued, in seconds since the Unix epoch. */
  readonly iat?: number
  /** Its own id. */
  readonly jti?: string
  /** Any other claim. */
  readonly [claim: string]: unknown
}

/** Options of {@link jwtAuth}. Give one of `secret`, `key` and `jwksUrl`. */
export interface JwtAuthOptions<User> extends AuthOptions {
  /** The shared secret, of at least 32 bytes. */
  readonly secret?: string | Uint8Array | undefined
  /** A public key: PEM text, a certificate, a JWK, a set of JWKs, a `CryptoKey` or a `KeyObject`. */
  readonly key?: string | object | undefined
  /** Where the issuer publishes its keys. */
  readonly jwksUrl?: string | URL | undefined
  /** The algorithms to accept. Default: `HS256` for a secret, and otherwise those that fit the public key. */
  readonly algorithms?: readonly JwtAlgorithm[] | undefined
  /** What `iss` must be, or be one of. */
  readonly issuer?: string | readonly string[] | undefined
  /** What `aud` must name, or name one of. */
  readonly audience?: string | readonly string[] | undefined
  /** Claims that a token must have, such as `exp`. Default: `sub`, or none where `verify` is given. */
  readonly requiredClaims?: readonly string[] | undefined
  /** How far the issuer's clock may be from ours. Default 0. */
  readonly clockToleranceMs?: number | undefined
  /** The word before the token in `Authorization`. Default `Bearer`. */
  readonly scheme?: string | undefined
  /** A cookie that holds the token where `Authorization` does not. */
  readonly cookie?: string | undefined
  /** Turns the claims of a valid token into the user, or refuses. By default the claims are the user. */
  readonly verify?: ((claims: JwtClaims, request: RequestInterface) => Verdict<User>) | undefined
  /** How long to wait for `jwksUrl`. Default 5,000. */
  readonly jwksTimeoutMs?: number | undefined
  /** How long the fetched keys are used. Default 600,000. */
  readonly jwksMaxAgeMs?: number | undefined
  /** How long after a fetch a token with an unknown key causes no new one. Default 30,000. */
  readonly jwksCooldownMs?: number | undefined
}

const secretAlgorithms: readonly JwtAlgorithm[] = ['HS256', 'HS384', 'HS512']

export const publicAlgorithms: readonly JwtAlgorithm[] = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
]

export function refuse(problem: string, owner = 'jwtAuth'): never {
  throw new TypeError(`${owner}: ${problem}`)
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''

const names: OptionRule = {
  expected: 'a string that is not empty, or a list of such',
  test: (value) =>
    isText(value) || (Array.isArray(value) && value.length > 0 && value.every(isText)),
}

export function checkJwtOptions(options: JwtAuthOptions<unknown>): void {
  checkOptions('jwtAuth', options, {
    ...authRules,
    secret: 'unchecked',
    key: 'unchecked',
    jwksUrl: 'unchecked',
    algorithms: { each: { oneOf: [...secretAlgorithms, ...publicAlgorithms] } },
    issuer: names,
    audience: names,
    requiredClaims: { each: 'string' },
    clockToleranceMs: { min: 0, max: maxTimerMs },
    scheme: word,
    cookie: word,
    jwksTimeoutMs: { min: 1, max: maxTimerMs, integer: true },
    jwksMaxAgeMs: { min: 0 },
    jwksCooldownMs: { min: 0 },
  })
  const { secret, key, jwksUrl, algorithms } = options
  const count = [secret, key, jwksUrl].filter((source) => source !== undefined).length
  if (count === 0) refuse('give "secret", "key" or "jwksUrl"; is an environment variable not set?')
  if (count > 1) refuse('more than one of "secret", "key" and "jwksUrl" is given; keep one')
  if (algorithms?.length === 0) refuse('"algorithms" is empty; name one, or leave the option out')
  const fitting = secret === undefined ? publicAlgorithms : secretAlgorithms
  const misfit = algorithms?.find((algorithm) => !fitting.includes(algorithm))
  if (misfit !== undefined) {
    const needs = secret === undefined ? '"secret"' : '"key" or "jwksUrl"'
    refuse(`${misfit} needs ${needs}; give that, or take it out of "algorithms"`)
  }
}
