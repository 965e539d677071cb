import { type Fields, isObject } from '../is-object.ts'
import { bareUrl, errorParts, outgoingUrl, withoutCredentials } from './http-objects.ts'

const maxDetail = 256
// S3 echoes the key, the token and the signed text of a request that it refuses.
const sensitive = /auth|body|canonical|cookie|credential|input|key|passw|secret|sign|token/i

const fieldsOf = (value: unknown): Fields => (isObject(value) ? value : {})

/** A `URL` counts as its text. */
function firstText(...candidates: unknown[]): string | undefined {
  return candidates
    .map((each) => (each instanceof URL ? each.href : each))
    .find((each) => typeof each === 'string' && each !== '') as string | undefined
}

function requestOf(error: Fields): Fields | undefined {
  // In `config` for axios and Google's clients, in `options` for got, in `request` for most others.
  const [config, request] = [fieldsOf(error['config']), fieldsOf(error['request'])]
  const options = 'request' in error ? fieldsOf(error['options']) : {}
  const method = firstText(config['method'], options['method'], request['method'])
  const url = firstText(options['url'], request['url'], outgoingUrl(request), config['url'])
  return method && url ? { method: method.toUpperCase(), url: bareUrl(url) } : undefined
}

function responseOf(error: Fields, hasRequest: boolean): Fields | undefined {
  const aws = fieldsOf(error['$metadata'])
  if ('$metadata' in error) return { status: aws['httpStatusCode'], requestId: aws['requestId'] }
  // The clients of OpenAI and Stripe put the answer's status and headers on the error itself.
  const own = typeof error['expose'] === 'boolean' ? {} : error
  const response = fieldsOf(error['response'])
  const answer =
    [response, own].find(({ headers }) => isObject(headers)) ?? (hasRequest ? response : {})
  const status = answer['status'] ?? answer['statusCode']
  return typeof status === 'number' ? { status } : undefined
}

function detailsOf(error: Fields): [string, unknown][] {
  return Object.entries(error).flatMap(([key, value]): [string, unknown][] => {
    // One of our own HTTP errors that mentions a request keeps what it has for the client.
    if (key === 'data' && error['expose'] === true) return [[key, value]]
    if (typeof value === 'number' || typeof value === 'boolean') return [[key, value]]
    if (typeof value !== 'string' || value.length > maxDetail || sensitive.test(key)) return []
    return [[key, withoutCredentials(value)]]
  })
}

/** An error of the same class, with these details for all its other properties. */
function errorLike(
  error: Error,
  details: [string, unknown][],
  clean = (text: string): string => text,
): Error {
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error) as object) as Error
  const define = (key: string, value: unknown, enumerable: boolean): void =>
    void Object.defineProperty(copy, key, { value, enumerable, writable: true, configurable: true })
  for (const key of errorParts) {
    const value: unknown = Reflect.get(error, key)
    if (key in error) define(key, typeof value === 'string' ? clean(value) : value, false)
  }
  // The class's own would look for fields that the copy lacks.
  define('toJSON', undefined, false)
  for (const [key, value] of details) if (!errorParts.includes(key)) define(key, value, true)
  return copy
}

function fromClient(error: Error & Fields): Error | undefined {
  const request = requestOf(error)
  const response = responseOf(error, request !== undefined)
  if (request === undefined && response === undefined) return undefined
  const details = [...detailsOf(error), ...Object.entries({ request, response })]
  return errorLike(
    error,
    details.filter(([, value]) => value !== undefined),
    withoutCredentials,
  )
}

function fromJson(error: Error & Fields): Error | undefined {
  const { toJSON } = error
  const chosen: unknown = typeof toJSON === 'function' ? toJSON.call(error) : undefined
  return isObject(chosen) && chosen !== error ? errorLike(error, Object.entries(chosen)) : undefined
}

/**
 * What to log in place of an error. An HTTP client's becomes a copy with its plain details, the
 * request's method and bare URL, and the response's status. One with a `toJSON` keeps the properties
 * which that gives. Any other comes back as it is, and so do all causes. Never throws.
 */
export function briefError(error: Error): Error {
  for (const shorten of [fromClient, fromJson]) {
    try {
      const brief = shorten(error as Error & Fields)
      if (brief !== undefined) return brief
    } catch {
      // A getter threw. Whoever reads the properties one by one will say which.
    }
  }
  return error
}
