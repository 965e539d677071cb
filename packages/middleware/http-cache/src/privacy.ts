import type { ResponseInterface } from '@tenon/message-interface'
import { keepPrivate } from '@tenon/semantics'
import type { Demands } from './demands.ts'
import type { Settings } from './options.ts'
import type { Policy } from './policy.ts'

/** Under `privateWithCookies`, tells the caches further out what this one has decided. */
export function markIfPrivate(
  response: ResponseInterface,
  policy: Policy,
  demands: Demands,
  { privateWithCookies, targetedHeaders }: Settings,
): ResponseInterface {
  if (!privateWithCookies || !demands.cookie || policy.isPublic) return response
  return keepPrivate(targetedHeaders.reduce((rest, name) => rest.withoutHeader(name), response))
}
