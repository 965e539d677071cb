import {
  createLocalJWKSet,
  type CryptoKey,
  errors,
  importJWK,
  importSPKI,
  importX509,
  type JSONWebKeySet,
  type JWK,
  type JWTVerifyGetKey,
} from 'jose'
import { type JwtAlgorithm, refuse } from './options.ts'

/** RFC 7518, section 3.2. One token is enough to guess a short secret offline. */
const minSecretBytes = 32

type Import = (algorithm: JwtAlgorithm) => Promise<CryptoKey | Uint8Array>

/** Imports the key once for each algorithm that it fits, so that a token never decides how it is read. */
function importOnce(algorithms: readonly JwtAlgorithm[], importFor: Import): JWTVerifyGetKey {
  let imported: Promise<PromiseSettledResult<CryptoKey | Uint8Array>[]> | undefined
  return async ({ alg }) => {
    const results = await (imported ??= Promise.allSettled(algorithms.map(importFor)))
    const result = results[algorithms.indexOf(alg as JwtAlgorithm)]
    if (result?.status === 'fulfilled') return result.value
    if (results.some(({ status }) => status === 'fulfilled')) throw new errors.JOSEAlgNotAllowed()
    throw new TypeError(
      `jwtAuth: "key" is damaged or fits none of ${algorithms.join(', ')}; check it and "algorithms"`,
      { cause: result?.reason },
    )
  }
}

/** The bytes of a secret that is fit to sign with. */
export function secretBytes(owner: string, secret: unknown): Uint8Array<ArrayBuffer> {
  if (typeof secret !== 'string' && !ArrayBuffer.isView(secret)) {
    refuse('"secret" must be a string or a Uint8Array', owner)
  }
  const bytes =
    typeof secret === 'string'
      ? new TextEncoder().encode(secret)
      : new Uint8Array(secret as Uint8Array)
  if (new TextDecoder().decode(bytes).includes('-----BEGIN')) {
    const fix = owner === 'jwtAuth' ? 'give the public key as "key"' : 'sign with "jose" instead'
    refuse(`"secret" is a key in PEM; ${fix}`, owner)
  }
  if (bytes.length < minSecretBytes) {
    refuse(
      `"secret" must have at least ${minSecretBytes} bytes; make one with "openssl rand -base64 32"`,
      owner,
    )
  }
  return bytes
}

export function secretKey(secret: unknown, algorithms: readonly JwtAlgorithm[]): JWTVerifyGetKey {
  const bytes = secretBytes('jwtAuth', secret)
  return importOnce(algorithms, (algorithm) => {
    const hmac = { name: 'HMAC', hash: `SHA-${algorithm.slice(2)}` }
    return crypto.subtle.importKey('raw', bytes, hmac, false, ['verify'])
  })
}

const notPublic = (): never => refuse('"key" is no public key; give the public one, or a "secret"')

function fromPem(text: string): Import {
  // An environment variable often has "\n" for its line breaks, and a file may have text around the key.
  const pem = text.replaceAll(/\\[nr]/g, '\n')
  const [block, label] = /-----BEGIN ([A-Z ]+)-----[\s\w+/=]+-----END \1-----/.exec(pem) ?? []
  if (label === 'PUBLIC KEY') return (algorithm) => importSPKI(block!, algorithm)
  if (label === 'CERTIFICATE') return (algorithm) => importX509(block!, algorithm)
  if (pem.includes('PRIVATE KEY')) return notPublic()
  return refuse(
    label === 'RSA PUBLIC KEY'
      ? '"key" is in PKCS #1; convert it with "openssl rsa -RSAPublicKey_in -pubout"'
      : '"key" as text must hold "-----BEGIN PUBLIC KEY-----" or a certificate; a shared secret goes in "secret"',
  )
}

const byCurve: Readonly<Record<string, string>> = {
  'P-256': 'ES256',
  'P-384': 'ES384',
  'P-521': 'ES512',
}

/** The algorithms that a key can check. */
function fitting(algorithms: readonly JwtAlgorithm[], prefix: string | undefined): JwtAlgorithm[] {
  const found = algorithms.filter((algorithm) => prefix && new RegExp(`^${prefix}`).test(algorithm))
  if (found.length > 0) return found
  return refuse(`"key" fits none of ${algorithms.join(', ')}; check it and "algorithms"`)
}

function fromJwk(jwk: JWK, algorithms: readonly JwtAlgorithm[]): JWTVerifyGetKey {
  const { kty, crv = '', d } = jwk
  if (kty === 'oct' || d !== undefined) notPublic()
  const byType = kty === 'RSA' ? '[RP]S' : crv === 'Ed25519' ? 'Ed' : byCurve[crv]
  const usable = fitting(algorithms, byType).filter(
    (algorithm) => (jwk.alg ?? algorithm) === algorithm,
  )
  return importOnce(fitting(usable, byType), (algorithm) => importJWK(jwk, algorithm))
}

function fromCryptoKey(key: CryptoKey, algorithms: readonly JwtAlgorithm[]): JWTVerifyGetKey {
  const {
    name,
    hash,
    namedCurve = '',
  } = key.algorithm as {
    name: string
    hash?: { name: string }
    namedCurve?: string
  }
  const bits = hash?.name.slice('SHA-'.length)
  const byName: Record<string, string | undefined> = {
    'RSASSA-PKCS1-v1_5': `RS${bits}`,
    'RSA-PSS': `PS${bits}`,
    ECDSA: byCurve[namedCurve],
    Ed25519: 'Ed',
  }
  return importOnce(fitting(algorithms, byName[name]), async () => key)
}

export function publicKey(given: unknown, algorithms: readonly JwtAlgorithm[]): JWTVerifyGetKey {
  // As `readFileSync` gives it.
  const key = ArrayBuffer.isView(given) ? new TextDecoder().decode(given as Uint8Array) : given
  if (typeof key === 'string') return importOnce(algorithms, fromPem(key))
  const { keys, kty, type, export: toJwk } = Object(key) as Record<string, unknown>
  if (Array.isArray(keys)) return createLocalJWKSet(key as JSONWebKeySet)
  if (kty !== undefined) return fromJwk(key as JWK, algorithms)
  if (type === 'private' || type === 'secret') notPublic()
  if (type !== 'public')
    refuse('"key" must be PEM text, a JWK, a CryptoKey or a KeyObject; await a promise')
  return typeof toJwk === 'function'
    ? fromJwk(toJwk.call(key, { format: 'jwk' }) as JWK, algorithms)
    : fromCryptoKey(key as CryptoKey, algorithms)
}
