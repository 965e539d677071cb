import type { ResponseInterface, ResponseOptions } from '@tenon/message-interface'
import { isPromise, notAwaited } from '../awaitable.ts'
import { checkBody } from '../body/body.ts'
import { type StreamInput, toBodySource } from '../body/body-source.ts'
import { noLines } from '../headers/lines.ts'
import { fillTemplate, type HtmlFragment, htmlHeaders } from '../html-fragment.ts'
import { quote } from '../quote.ts'
import { typedResponse } from './response.ts'

const textHeaders = ['content-type', 'text/plain; charset=utf-8']
const jsonHeaders = ['content-type', 'application/json']
export const binaryHeaders: readonly string[] = ['content-type', 'application/octet-stream']

/**
 * A plain-text response.
 *
 * @example
 * ```ts
 * text('Created', { status: 201 })
 * ```
 */
export function text(body: string, options?: ResponseOptions): ResponseInterface {
  return typedResponse(checkBody(body), textHeaders, options)
}

/** Options of {@link json}. */
export interface JsonOptions extends ResponseOptions {
  /** Spaces for each level, from 0 to 10, or a string such as a tab. By default it is all one line. */
  readonly indent?: number | string | undefined
}

function checkIndent(indent: number | string): number | string {
  if (typeof indent === 'number' ? indent >= 0 && indent <= 10 : /^[ \t]{0,10}$/.test(indent)) {
    return indent
  }
  throw new RangeError(`json(): "indent" is 0 to 10, or a tab; got ${quote(indent)}`)
}

/** A JSON response. Throws a `TypeError` for a value that has no JSON form, such as `undefined`. */
export function json(data: unknown, options?: JsonOptions): ResponseInterface {
  if (isPromise(data)) throw notAwaited('json()')
  const indent = options?.indent
  const body: string | undefined =
    indent === undefined ? JSON.stringify(data) : JSON.stringify(data, null, checkIndent(indent))
  if (body === undefined)
    throw new TypeError(`json() cannot send ${typeof data}; use null or empty()`)
  return typedResponse(body, jsonHeaders, options)
}

/**
 * As a template tag: markup in which every value is escaped. Fragments and lists of them nest as
 * they are; `null`, `undefined` and `false` give nothing. Put quotes around attribute values.
 *
 * @example
 * ```ts
 * html`<ul>${names.map((name) => html`<li>${name}</li>`)}</ul>`
 * ```
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): HtmlFragment
/**
 * As a function: an HTML response. A string is sent as it is, not escaped.
 *
 * @example
 * ```ts
 * html(html`<h1>No note called ${title}</h1>`, { status: 404 })
 * ```
 */
export function html(markup: string | HtmlFragment, options?: ResponseOptions): ResponseInterface
export function html(
  first: TemplateStringsArray | string | HtmlFragment,
  ...rest: unknown[]
): HtmlFragment | ResponseInterface {
  if (typeof first === 'object' && 'raw' in first) return fillTemplate(first, rest)
  if (isPromise<unknown>(first)) throw notAwaited('html()')
  return typedResponse(first.toString(), htmlHeaders, rest[0] as ResponseOptions | undefined)
}

/** A response with no body. The status is 204 unless given. */
export function empty(options?: ResponseOptions): ResponseInterface {
  return typedResponse(null, noLines, options, 204)
}

/**
 * A response that is sent as it is produced, and no faster than the client reads. If the client
 * leaves, the input is cancelled. The type is `application/octet-stream` unless given.
 *
 * @example
 * ```ts
 * stream(rowsAsCsv(), { headers: { 'Content-Type': 'text/csv' } })
 * ```
 */
export function stream(input: StreamInput, options?: ResponseOptions): ResponseInterface {
  return typedResponse(toBodySource(input), binaryHeaders, options)
}
