import type { HeadersInput, HeadersInterface } from '@tenon/message-interface'
import { indexOfName, type Lines, noLines, toLines } from './lines.ts'

export class HeaderList implements HeadersInterface {
  #lines: Lines
  #lowerCase: boolean

  constructor(lines: Lines, lowerCase = true) {
    this.#lines = lines
    this.#lowerCase = lowerCase
  }

  get flat(): Lines {
    if (!this.#lowerCase) {
      this.#lines = this.#lines.map((item, index) => (index % 2 === 0 ? item.toLowerCase() : item))
      this.#lowerCase = true
    }
    return this.#lines
  }

  get(name: string): string | null {
    const lines = this.flat
    const wanted = name.toLowerCase()
    let index = indexOfName(lines, wanted)
    if (index === -1) return null
    let value = lines[index + 1]!
    if (wanted === 'set-cookie') return value
    while ((index = indexOfName(lines, wanted, index + 2)) !== -1) {
      value += (wanted === 'cookie' ? '; ' : ', ') + lines[index + 1]!
    }
    return value
  }

  getAll(name: string): string[] {
    const wanted = name.toLowerCase()
    return this.flat.filter((_, index, lines) => index % 2 === 1 && lines[index - 1] === wanted)
  }

  has(name: string): boolean {
    return indexOfName(this.flat, name.toLowerCase()) !== -1
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    const lines = this.flat
    for (let index = 0; index < lines.length; index += 2) yield [lines[index]!, lines[index + 1]!]
  }
}

/** Read-only headers. Throws a `TypeError` for a name or value that HTTP cannot carry. */
export function createHeaders(input?: HeadersInput): HeadersInterface {
  return new HeaderList(input === undefined ? noLines : toLines(input))
}

/**
 * For adapters: headers that an HTTP parser has already checked, as `[name, value, …]` in any letter
 * case. The array is neither copied nor read until a header is asked for.
 */
export function receivedHeaders(raw: readonly string[]): HeadersInterface {
  return new HeaderList(raw, false)
}

/** Any implementation's headers as `[name, value, …]`, with names in lower case. */
export function flatHeaders(headers: HeadersInterface): readonly string[] {
  return headers.flat ?? toLines(headers)
}
