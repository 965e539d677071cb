import type { HeadersInput, HeadersInterface } from '@tenon/message-interface'

export const isToken = (text: string): boolean => /^[!#$%&'*+.^_`|~\w-]+$/.test(text)

function pairsOf(input: HeadersInput): (readonly [string, string | readonly string[]])[] {
  if (Symbol.iterator in input) return [...input]
  return Object.entries(input).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value] as const],
  )
}

/** Lines by name. Like the native `Headers` it iterates in alphabetical order, and has no `flat`. */
export class ForeignHeaders implements HeadersInterface {
  readonly #lines = new Map<string, string[]>()

  constructor(input: HeadersInput = []) {
    for (const [name, value] of pairsOf(input)) {
      if (!isToken(name)) throw new TypeError(`"${name}" is no header name`)
      for (const line of [value].flat()) {
        if (!/^[\t -~\x80-\xff]*$/.test(line)) throw new TypeError(`Bad value of "${name}"`)
        this.#lines.set(name.toLowerCase(), [...this.getAll(name), line])
      }
    }
  }

  get(name: string): string | null {
    const lines = this.getAll(name)
    if (lines.length === 0) return null
    if (name.toLowerCase() === 'set-cookie') return lines[0]!
    return lines.join(name.toLowerCase() === 'cookie' ? '; ' : ', ')
  }

  getAll(name: string): string[] {
    return [...(this.#lines.get(name.toLowerCase()) ?? [])]
  }

  has(name: string): boolean {
    return this.#lines.has(name.toLowerCase())
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const name of [...this.#lines.keys()].sort()) {
      for (const line of this.getAll(name)) yield [name, line]
    }
  }
}

export function replaceLines(headers: HeadersInterface, input: HeadersInput): ForeignHeaders {
  const pairs = pairsOf(input)
  const names = pairs.map(([name]) => name.toLowerCase())
  const kept = [...headers].filter(([name]) => !names.includes(name))
  const added = pairs.flatMap(([name, value]) => [...new ForeignHeaders({ [name]: value })])
  return new ForeignHeaders([...kept, ...added])
}
