// What `#development` is where there are no files to read, as in a Worker. Elsewhere it is `full.ts`.
import { html, type HtmlFragment } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import type { ErrorDetails } from '../error-details.ts'
import { page } from '../page.ts'
import { headerList, shownUrl } from './request-details.ts'

const stack = (frames: readonly string[]): HtmlFragment =>
  html`<ol>${frames.map((frame) => html`<li>${frame}</li>`)}</ol>`

export const watchRequest = (request: RequestInterface): RequestInterface => request

export function developmentPage(
  status: number,
  [error, ...causes]: readonly [ErrorDetails, ...ErrorDetails[]],
  request: RequestInterface,
): HtmlFragment {
  return page(
    `${error.name}: ${error.message}`,
    `${status} · ${error.name}`,
    error.message,
    html`${stack(error.stack)}
${causes.map((cause) => html`<h2>Caused by ${cause.name}: ${cause.message}</h2>${stack(cause.stack)}`)}
<h2>${request.method} ${shownUrl(request.url)}</h2>
${headerList(request)}`,
  )
}
