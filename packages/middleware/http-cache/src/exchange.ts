import { logError } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { normalizeUrl } from '@tenon/http-cache-store'
import { originalUrl } from '@tenon/message'
import { loggerKey, mountKey } from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { Demands } from './demands.ts'
import type { Settings } from './options.ts'

/** One request on its way through the cache. */
export interface Exchange {
  readonly request: RequestInterface
  /** The request as the store sees it. Locks belong to this object. */
  readonly keyed: RequestInterface
  readonly demands: Demands
  readonly next: HandlerInterface
}

/** The request under its whole, normalised URL, so that no store needs to know of mounts or spellings. */
export function withKeyUrl(request: RequestInterface): RequestInterface {
  const whole =
    request.attribute(mountKey) === undefined
      ? request
      : request.withUrl(originalUrl(request)).withoutAttribute(mountKey)
  const { url } = whole
  return url.includes('%') || url.endsWith('?') ? whole.withUrl(normalizeUrl(url)) : whole
}

/** A key's URL is normal already, but for characters that a parser may escape. */
const mayBeUnusual = /[^\w.~%&+,;=:@/?-]/

/** `normalizeUrl` for the URL of a keyed request, which seldom needs the parser. */
export const normalizeKey = (url: string): string =>
  mayBeUnusual.test(url) ? normalizeUrl(url) : url

/** Adds this cache's member to `Cache-Status` (RFC 9211), after those of caches further in. */
export function withCacheStatus(
  response: ResponseInterface,
  { name }: Settings,
  parameters: string,
): ResponseInterface {
  return response.withAddedHeader('cache-status', `${name}; ${parameters}`)
}

/** Logs a failure that the client does not see. */
export function report(
  { logger }: Settings,
  request: RequestInterface,
  message: string,
  error: unknown,
): void {
  const { method, path } = request
  logError(request.attribute(loggerKey) ?? logger, message, { method, path, error })
}
