import type { ResponseInterface } from '@tenon/message-interface'
import { isPromise, notAwaited } from './awaitable.ts'
import { typedResponse } from './response/response.ts'

// A symbol, so that parsed JSON can never pose as markup.
const markupKey = Symbol.for('tenon.markup')

export const htmlHeaders: readonly string[] = ['content-type', 'text/html; charset=utf-8']

/** Markup that is safe to send. The `html` tag puts it into other markup without escaping it. */
export interface HtmlFragment {
  /** The markup. */
  toString(): string
  /** The markup as a 200 response, which is why a route can return a fragment. */
  toResponse(): ResponseInterface
}

class Fragment implements HtmlFragment {
  readonly [markupKey]: string

  constructor(markup: string) {
    this[markupKey] = markup
  }

  toString(): string {
    return this[markupKey]
  }

  /** Or a fragment inside JSON data would be sent as `{}`. */
  toJSON(): string {
    return this[markupKey]
  }

  toResponse(): ResponseInterface {
    return typedResponse(this[markupKey], htmlHeaders, undefined)
  }
}

const entities: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
}

/** Text made safe for an element's content or a quoted attribute. */
export function escapeHtml(text: string): string {
  return text.replaceAll(/[&<>"']/g, (character) => entities[character]!)
}

/** Marks markup as safe, so that the `html` tag leaves it alone. Never give it a user's text. */
export function rawHtml(markup: string): HtmlFragment {
  return new Fragment(markup)
}

/** Whether a value is safe markup from the `html` tag or {@link rawHtml}. Parsed data never is. */
export function isHtmlFragment(value: unknown): value is HtmlFragment {
  return typeof value === 'object' && value !== null && markupKey in value
}

function render(value: unknown, promises: PromiseLike<unknown>[]): string {
  if (value === null || value === undefined || value === false) return ''
  if (typeof value === 'object') {
    if (markupKey in value) return (value as object as HtmlFragment).toString()
    if (Symbol.iterator in value) {
      return Array.from(value as Iterable<unknown>, (item) => render(item, promises)).join('')
    }
    if (isPromise<unknown>(value)) promises.push(value)
  }
  // oxlint-disable-next-line typescript/no-base-to-string -- as a template literal would
  return escapeHtml(String(value))
}

export function fillTemplate(strings: TemplateStringsArray, values: unknown[]): HtmlFragment {
  const promises: PromiseLike<unknown>[] = []
  let markup = ''
  for (let index = 0; index < strings.length; index++) {
    markup += (strings[index] ?? strings.raw[index]!) + render(values[index], promises)
  }
  if (promises.length === 0) return new Fragment(markup)
  // Nobody else holds them, and one that rejected unhandled would end the process.
  for (const promise of promises) promise.then(undefined, () => {})
  throw notAwaited('An html template')
}
