import type { RequestInterface } from '@tenon/message-interface'
import { parseHttpDate } from './date.ts'

/** What tells one version of a representation from another. */
export interface Validators {
  /** Its `ETag`, with the quotes and any `W/`. */
  readonly etag?: string | null | undefined
  /** When it last changed, in milliseconds since the Unix epoch. */
  readonly lastModified?: number | undefined
}

// Not a list of quoted strings: a backslash in an entity tag escapes nothing.
const entityTags = /(?:W\/)?"[^"]*"|[^\s,]+/g

const isWeak = (tag: string): boolean => tag.startsWith('W/')
const opaquePart = (tag: string): string => (isWeak(tag) ? tag.slice(2) : tag)
const wholeSeconds = (time: number): number => Math.floor(time / 1000) * 1000

function listMatches(header: string, current: Validators | undefined, strong: boolean): boolean {
  if (header.trim() === '*') return current !== undefined
  const etag = current?.etag
  if (!etag || (strong && isWeak(etag))) return false
  const listed = header.match(entityTags) ?? []
  return listed.some((tag) => (strong ? tag === etag : opaquePart(tag) === opaquePart(etag)))
}

/** `undefined` when either date is missing or invalid, so that the condition is ignored. */
function modifiedSince(
  header: string | null,
  current: Validators | undefined,
): boolean | undefined {
  const since = parseHttpDate(header)
  if (since === undefined || current?.lastModified === undefined) return undefined
  return wholeSeconds(current.lastModified) > since
}

/**
 * The status that the request's conditions call for, in the order of RFC 9110, section 13.2.2, or
 * `undefined` to go ahead. `current` is `undefined` where the resource does not exist.
 *
 * @example
 * ```ts
 * const status = evaluatePreconditions(request, { etag: '"v7"' })
 * if (status) return empty({ status, headers: { ETag: '"v7"' } })
 * ```
 */
export function evaluatePreconditions(
  request: Pick<RequestInterface, 'method' | 'headers'>,
  current: Validators | undefined,
): 304 | 412 | undefined {
  const { method, headers } = request
  const ifMatch = headers.get('if-match')
  if (ifMatch !== null) {
    if (!listMatches(ifMatch, current, true)) return 412
  } else if (modifiedSince(headers.get('if-unmodified-since'), current) === true) {
    return 412
  }

  const reading = method === 'GET' || method === 'HEAD'
  const ifNoneMatch = headers.get('if-none-match')
  if (ifNoneMatch !== null) {
    if (listMatches(ifNoneMatch, current, false)) return reading ? 304 : 412
  } else if (reading && modifiedSince(headers.get('if-modified-since'), current) === false) {
    return 304
  }
  return undefined
}

/**
 * Whether a `Range` may be honoured: there is no `If-Range`, or it names the current version by a
 * strong tag or by its exact date. Leave out a `lastModified` that may hide two changes in a second.
 */
export function ifRangeHolds(
  request: Pick<RequestInterface, 'headers'>,
  current: Validators,
): boolean {
  const condition = request.headers.get('if-range')?.trim()
  if (condition === undefined) return true
  if (condition.startsWith('"')) return condition === current.etag
  const { lastModified } = current
  return lastModified !== undefined && parseHttpDate(condition) === wholeSeconds(lastModified)
}
