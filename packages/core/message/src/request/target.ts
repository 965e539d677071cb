import type { ParametersInput, ParametersInterface } from '@tenon/message-interface'
import { percentEncode } from '../percent-encode.ts'
import { quote } from '../quote.ts'
import { formatQuery, parseQuery } from './parameters.ts'

/** Whatever a URL parser might change: a character that it encodes, or a dot segment. */
const needsParser = /[^\w.~!$&'()*+,;=:@%/-]|\/(?:\.|%2[eE])/

export function normalisePath(path: string): string {
  if (!needsParser.test(path)) return path
  // The parser would end the path at the first two, and silently drop white space.
  return new URL(`http://host${path.replaceAll(/[?#]|[^!-\uffff]/g, percentEncode)}`).pathname
}

/** A query as it ends a URL: with its `?`, or empty. */
export function formatSearch(query: string | ParametersInput): string {
  const encoded =
    typeof query === 'string'
      ? query.replace(/^\?/, '').replaceAll(/[^!"$-~]+/g, percentEncode)
      : formatQuery(query)
  return encoded && `?${encoded}`
}

/** The URL of a request, in parts. It is put together, and its query parsed, only on demand. */
export class Target {
  readonly origin: string
  readonly path: string
  /** Empty, or the query with its `?`. */
  readonly #search: string
  #href: string | undefined
  #query: ParametersInterface | undefined

  constructor(origin: string, path: string, search: string) {
    this.origin = origin
    this.path = path
    this.#search = search
  }

  /** One string for all who ask, so that it is joined and hashed only once. */
  get href(): string {
    return (this.#href ??= this.origin + this.path + this.#search)
  }

  get query(): ParametersInterface {
    return (this.#query ??= parseQuery(this.#search))
  }

  withPath(path: string): Target {
    const absolute = path.startsWith('/') ? path : `/${path}`
    return new Target(this.origin, normalisePath(absolute), this.#search)
  }

  withQuery(query: string | ParametersInput): Target {
    return new Target(this.origin, this.path, formatSearch(query))
  }
}

export function parseTarget(url: string | URL, base?: string): Target {
  const parsed = URL.parse(String(url), base)
  if (!parsed || !/^https?:$/.test(parsed.protocol)) {
    throw new TypeError(`A request needs an absolute http or https URL; got ${quote(url)}`)
  }
  return new Target(parsed.origin, parsed.pathname, parsed.search)
}
