import type { ResponseInterface } from '@tenon/message-interface'
import { splitList } from './field-value.ts'

const forSharedCaches = /^(?:public|private|s-maxage)\s*(?:=|$)/i

/**
 * The response, kept out of shared caches: `private` in its `Cache-Control`, and none of the
 * directives and headers by which a shared cache would store it all the same.
 */
export function keepPrivate(response: ResponseInterface): ResponseInterface {
  const directives = splitList(response.headers.get('cache-control'))
  const kept = directives.filter((directive) => !forSharedCaches.test(directive))
  return response
    .withHeader('cache-control', ['private', ...kept].join(', '))
    .withoutHeader('cdn-cache-control')
    .withoutHeader('surrogate-control')
}
