import type { HandlerInterface } from '@tenon/handler-interface'
import { cancelBody } from '@tenon/message'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'

const conditions = [
  'if-match',
  'if-modified-since',
  'if-none-match',
  'if-unmodified-since',
  'range',
]

/** Hands the request to its route, or to the page's GET route where it has none for this method. */
export async function goOn(
  request: RequestInterface,
  next: HandlerInterface,
): Promise<ResponseInterface> {
  const response = await next.handle(request)
  if (response.status !== 405 || !/\bGET\b/.test(response.headers.get('allow') ?? ''))
    return response
  cancelBody(response.body)
  // The page now holds one user's input and errors, so no cache should answer for it or keep it.
  const page = conditions
    .reduce((each, name) => each.withoutHeader(name), request.withMethod('GET'))
    .withHeader('Cache-Control', 'no-cache, no-store')
  return (await next.handle(page)).withHeader('Cache-Control', 'no-store')
}
