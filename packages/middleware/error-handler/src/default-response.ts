import { developmentPage } from '#development'
import { describeError } from '@tenon/errors'
import { accepts, html, json } from '@tenon/message'
import { formatError } from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { withVary } from '@tenon/semantics'
import { errorDetails } from './error-details.ts'
import { pageHeaders } from './page.ts'
import { publicPage } from './public-page.ts'

/**
 * The app's format, or else JSON unless the client prefers HTML. In development a browser gets the
 * page of a 5xx in either case. Throws if the error's data or headers cannot be sent.
 */
export function defaultResponse(
  httpError: unknown,
  thrown: unknown,
  request: RequestInterface,
  isDevelopment: boolean,
): ResponseInterface {
  const error = describeError(httpError)
  const { status, data, headers } = error
  const details = isDevelopment && status >= 500 ? errorDetails(thrown) : undefined
  const [own, ...causes] = details ?? []
  const debug = own && { message: own.message, stack: own.stack, causes }
  const wantsPage = accepts(request, ['application/json', 'text/html']) === 'text/html'

  let response = details && wantsPage ? undefined : formatError(httpError, request, debug)
  if (response && !details) return response
  if (wantsPage) {
    const content = details ? developmentPage(status, details, request) : publicPage(error)
    response = html(content, { status, headers }).withHeaders(pageHeaders)
  } else {
    const body = {
      error: (debug ?? error).message,
      data,
      stack: debug?.stack,
      causes: debug?.causes,
    }
    response ??= json(body, { status, headers })
  }
  return withVary(response, 'Accept')
}
