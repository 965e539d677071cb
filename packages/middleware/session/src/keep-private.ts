import type { ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'

const forSharedCaches = /^(?:public|private|s-maxage)\s*(?:=|$)/i

/** Keeps a response out of the shared caches further out. */
export function keepPrivate(response: ResponseInterface): ResponseInterface {
  const directives = splitList(response.headers.get('cache-control'))
  const kept = directives.filter((directive) => !forSharedCaches.test(directive))
  return response
    .withHeader('cache-control', ['private', ...kept].join(', '))
    .withoutHeader('cdn-cache-control')
    .withoutHeader('surrogate-control')
}
