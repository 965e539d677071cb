import type { ParametersInput, ParametersInterface } from '@tenon/message-interface'
import { attempt } from '../attempt.ts'
import { encodeText, singleBytes, singleByteText } from '../body/bytes.ts'
import { utf8 } from '../body/decode-text.ts'
import { percentEncode } from '../percent-encode.ts'
import { quote } from '../quote.ts'

type Pair = [string, string]

/** Not `URLSearchParams` itself, whose `set` would change a request for all of its copies. */
class ParameterList implements ParametersInterface {
  readonly #pairs: readonly Pair[]

  constructor(pairs: readonly Pair[]) {
    this.#pairs = pairs
  }

  get(name: string): string | null {
    return this.#pairs.find(([own]) => own === name)?.[1] ?? null
  }

  getAll(name: string): string[] {
    return this.#pairs.filter(([own]) => own === name).map(([, value]) => value)
  }

  has(name: string): boolean {
    return this.get(name) !== null
  }

  *[Symbol.iterator](): Iterator<Pair> {
    for (const [name, value] of this.#pairs) yield [name, value]
  }

  toString(): string {
    return formatQuery(this.#pairs)
  }
}

function toPairs(input: ParametersInput): Pair[] {
  if (Symbol.iterator in input) return [...input] as Pair[]
  return Object.entries(input).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): Pair => [name, String(value)]),
  )
}

export const parseQuery = (search: string): ParametersInterface =>
  new ParameterList([...new URLSearchParams(search)])

export const formatQuery = (input: ParametersInput): string =>
  new URLSearchParams(toPairs(input)).toString()

/** Browsers send what a script stored as raw UTF-8, and a header holds one character per byte. */
function fromRawBytes(text: string): string {
  if (!/[\x80-\xff]/.test(text) || /[\u0100-\uffff]/.test(text)) return text
  return attempt(() => utf8.decode(singleBytes(text))) ?? text
}

function decodeCookie(sent: string): string {
  const value = /^".*"$/.test(sent) ? sent.slice(1, -1) : sent
  return (value.includes('%') && attempt(() => decodeURIComponent(value))) || value
}

/** Keeps every value of a name that repeats. */
export function parseCookies(header: string | null): ParametersInterface {
  const pairs: Pair[] = []
  for (const sent of header?.split(';') ?? []) {
    const cookie = fromRawBytes(sent)
    const equals = cookie.indexOf('=')
    if (equals === -1) continue
    pairs.push([cookie.slice(0, equals).trim(), decodeCookie(cookie.slice(equals + 1).trim())])
  }
  return new ParameterList(pairs)
}

/** The lines of a `Cookie` header: one, or none for no cookies. */
export function formatCookies(input: ParametersInput): string[] {
  const cookies = toPairs(input).map(([name, value]) => {
    // Wider than a token, because browsers send names such as `cart[0]`.
    if (/[;=]/.test(name)) {
      throw new TypeError(`${quote(name)} is not a cookie name; leave out ; and =`)
    }
    return `${singleByteText(encodeText(name))}=${percentEncode(value)}`
  })
  return cookies.length > 0 ? [cookies.join('; ')] : []
}
