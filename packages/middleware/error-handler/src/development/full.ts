// What `#development` is on Node, Bun and Deno. A Worker's bundle has `plain.ts` in its place.
import { html, type HtmlFragment, rawHtml } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import type { ErrorDetails } from '../error-details.ts'
import { definitions, page } from '../page.ts'
import { headerList, shownUrl, unlessSecret } from './request-details.ts'
import { Sources } from './sources.ts'
import { stackView } from './stack.ts'
import { type Trail, trailKey } from './trail.ts'

export { watchRequest } from './trail.ts'

const style = `
main * { box-sizing: border-box }
.stack, .log { background: var(--card); border: 1px solid var(--line); border-radius: 8px; font: 13px/1.7 ui-monospace, monospace; overflow: hidden }
.stack:empty { display: none }
.stack > * + *, .log > * + * { border-top: 1px solid var(--line) }
summary, .stack p, .log p { margin: 0; padding: .4rem 1rem }
summary { cursor: pointer }
.library { color: var(--soft) }
.stack ol { border: 0; padding-top: 0 }
pre { margin: 0; padding: .5rem 0; border-top: 1px solid var(--line); overflow-x: auto; tab-size: 2 }
pre, code { font: inherit }
code { display: block; width: max-content; min-width: 100% }
code span { display: block; padding-right: 1rem }
code i { display: inline-block; width: 7ch; padding-right: 2ch; text-align: right; font-style: normal; color: var(--soft); user-select: none }
.failing { background: color-mix(in srgb, var(--accent) 14%, transparent) }
mark { background: none; color: var(--accent); font-weight: 700; text-decoration: underline }
.log p { display: grid; grid-template-columns: 9ch 9ch 1fr; gap: 0 2ch; white-space: pre-wrap }
.log time { text-align: right }
.log time, .log small, .debug { color: var(--soft); font: inherit }
.warning, .error, .critical, .alert, .emergency { color: var(--accent) }
@media (max-width: 40rem) { .log p { grid-template-columns: auto 1fr } .log p > :last-child { grid-column: 1 / -1 } }
`

function routeView({ route }: Trail): HtmlFragment | undefined {
  if (route === undefined) return undefined
  const rows: [string, string][] = [['pattern', route.pattern]]
  if (route.name !== undefined) rows.push(['name', route.name])
  for (const [name, value] of Object.entries(route.params)) {
    if (value !== undefined) rows.push([`:${name}`, unlessSecret(name, value)])
  }
  return html`<h2>Route</h2>${definitions(rows)}`
}

function logView({ lines, dropped }: Trail): HtmlFragment | undefined {
  if (lines.length === 0) return undefined
  const rows = lines.map(
    ({ afterMs, level, message, context }) =>
      html`<p><time>${afterMs.toFixed(1)} ms</time><span class="${level}">${level}</span><span>${message} <small>${context}</small></span></p>`,
  )
  return html`<h2>Log${dropped > 0 && ` (${dropped} more left out)`}</h2><div class="log">${rows}</div>`
}

export function developmentPage(
  status: number,
  [error, ...causes]: readonly [ErrorDetails, ...ErrorDetails[]],
  request: RequestInterface,
): HtmlFragment {
  const sources = new Sources()
  const trail = request.attribute(trailKey)
  return page(
    `${error.name}: ${error.message}`,
    `${status} · ${error.name}`,
    error.message,
    html`${stackView(error.stack, sources)}
${causes.map((cause) => html`<h2>Caused by ${cause.name}: ${cause.message}</h2>${stackView(cause.stack, sources)}`)}
${trail && routeView(trail)}
${trail && logView(trail)}
<h2>${request.method} ${shownUrl(request.url)}</h2>
${headerList(request)}`,
    rawHtml(style),
  )
}
