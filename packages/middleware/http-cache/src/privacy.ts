import type { ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import type { Demands } from './demands.ts'
import type { Settings } from './options.ts'
import type { Policy } from './policy.ts'

/** Under `privateWithCookies`, tells the caches further out what this one has decided. */
export function keepPrivate(
  response: ResponseInterface,
  policy: Policy,
  demands: Demands,
  settings: Settings,
): ResponseInterface {
  if (!settings.privateWithCookies || !demands.cookie || policy.isPublic) return response
  const others = splitList(response.headers.get('cache-control')).filter(
    (directive) => !/^(?:private|public|s-maxage)(?:=|$)/i.test(directive),
  )
  return settings.targetedHeaders
    .reduce((stripped, name) => stripped.withoutHeader(name), response)
    .withHeader('cache-control', ['private', ...others].join(', '))
}
