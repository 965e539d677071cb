import type { LogContext, LogRecord } from '@tenon/logger-interface'
import { type Activation, type ActivationStrategy, toStrategy } from './activation.ts'
import { checkNames, insist, isObject } from './checks.ts'

/** An HTTP error that is routine. */
export interface HttpExclusion {
  /** Its status, from 400 to 599. */
  readonly status: number
  /**
   * Where it is routine; by default everywhere. A string stands for that path and all below it. A
   * pattern is tried on the path as it was sent, still percent-encoded.
   */
  readonly paths?: readonly (string | RegExp)[] | undefined
}

const owner = 'excludingHttpErrors'
const maxCauses = 32

function isErrorStatus(value: unknown): value is number {
  return Number.isInteger(value) && Number(value) >= 400 && Number(value) <= 599
}

/** The status of the first `HttpErrorInterface` among an error and its causes. */
function statusOfError(thrown: unknown): number | undefined {
  for (let error = thrown, count = 0; isObject(error) && count < maxCauses; count++) {
    const { status, message, expose, headers, cause } = error
    // The 404 that an HTTP client got from another server is a real failure of ours.
    const fromClient = 'response' in error || headers instanceof Headers
    const isOurs = typeof expose === 'boolean' || !fromClient
    if (isErrorStatus(status) && typeof message === 'string' && isOurs) return status
    error = cause
  }
  return undefined
}

function statusOf(context: LogContext): unknown {
  if (context['error'] !== undefined) return statusOfError(context['error'])
  const isAccessRecord = 'requestId' in context && 'bytes' in context && 'durationMs' in context
  return isAccessRecord ? context['status'] : undefined
}

function decoded(path: string): string {
  try {
    return decodeURI(path)
  } catch {
    return path
  }
}

function toPathTest(place: string | RegExp): (path: string) => boolean {
  if (place instanceof RegExp) return (path) => path.search(place) >= 0
  const isPath = typeof place === 'string' && place.startsWith('/')
  insist(isPath, `${owner}: a path must start with "/" or be a RegExp`, place)
  const prefix = decoded(place.endsWith('/') ? place : `${place}/`)
  return (path) => `${decoded(path)}/`.startsWith(prefix)
}

function toTest(exclusion: number | HttpExclusion): (status: unknown, path: unknown) => boolean {
  const given = typeof exclusion === 'object' ? exclusion : { status: exclusion }
  checkNames(owner, given, ['status', 'paths'])
  const { status: excluded, paths }: HttpExclusion = given
  insist(isErrorStatus(excluded), `${owner}: a status must be a number from 400 to 599`, excluded)
  if (paths === undefined) return (status) => status === excluded
  insist(Array.isArray(paths), `${owner}: "paths" must be an array`, paths)
  const tests = paths.map(toPathTest)
  return (status, path) =>
    status === excluded && typeof path === 'string' && tests.some((test) => test(path))
}

/**
 * Activates as `activation` does, except for the HTTP errors listed. It reads the `error` and `path`
 * of a record's context, and the `status` of an access record.
 *
 * @example
 * ```ts
 * const activation = excludingHttpErrors([404, { status: 503, paths: ['/health'] }], 'error')
 * ```
 */
export function excludingHttpErrors(
  exclusions: readonly (number | HttpExclusion)[],
  activation: Activation = 'warning',
): ActivationStrategy {
  insist(Array.isArray(exclusions), `${owner}: give an array first, such as [404]`, exclusions)
  const tests = exclusions.map(toTest)
  const inner = toStrategy(owner, activation)

  function isExcluded({ context }: LogRecord): boolean {
    try {
      const status = statusOf(context)
      return status !== undefined && tests.some((test) => test(status, context['path']))
    } catch {
      // A getter threw, and that is not routine.
      return false
    }
  }

  return {
    activates: (record) => inner.activates(record) && !isExcluded(record),
    isExpected: (record) => isExcluded(record) || inner.isExpected?.(record) === true,
  }
}
