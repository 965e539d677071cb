import { html, type HtmlFragment } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import type { ErrorDetails } from './error-details.ts'
import { definitions, page } from './page.ts'

// These pages end up in screenshots, and a script could read an HttpOnly cookie out of one.
const secretHeaders = /authorization|cookie|token|secret|api-?key/

function stack(frames: readonly string[]): HtmlFragment {
  const items = frames.map((frame) => {
    const origin = /node_modules|node:|<anonymous>\)/.test(frame) ? 'library' : 'own'
    return html`<li class="${origin}">${frame}</li>`
  })
  return html`<ol>${items}</ol>`
}

export function developmentPage(
  status: number,
  [error, ...causes]: readonly [ErrorDetails, ...ErrorDetails[]],
  request: RequestInterface,
): HtmlFragment {
  const headers = Array.from(request.headers, ([name, value]): [string, string] => [
    name,
    secretHeaders.test(name) ? '(hidden)' : value,
  ])
  return page(
    `${error.name}: ${error.message}`,
    html`<p class="kind">${status} · ${error.name}</p>
<h1>${error.message}</h1>
${stack(error.stack)}
${causes.map((cause) => html`<h2>Caused by ${cause.name}: ${cause.message}</h2>${stack(cause.stack)}`)}
<h2>${request.method} ${request.url}</h2>
${definitions(headers)}`,
  )
}
