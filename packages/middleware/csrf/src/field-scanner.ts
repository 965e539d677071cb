import { parseParameterized } from '@tenon/semantics'

/** Enough for a boundary, the headers of a text field and a token, wherever a chunk ends. */
const overlap = 2048
/** A part that is not yet whole has at most a boundary, four headers and an empty line behind it. */
const openLines = 6
const disposition = /^content-disposition:(.*)$/im

/** The end of a text in which a part may have begun. Kept short, as each chunk scans it again. */
function tailOf(text: string): string {
  const tail = text.slice(-overlap)
  let start = tail.length
  for (let count = 0; count <= openLines && start > 0; count++) {
    start = tail.lastIndexOf('\n', start - 1)
  }
  return tail.slice(Math.max(start, 0))
}

/** Looks for one short text field in a multipart body as it passes, and parses nothing else. */
export class FieldScanner {
  readonly #name: string
  readonly #part: RegExp
  readonly #decoder = new TextDecoder()
  #tail = '\n'

  constructor(boundary: string, name: string) {
    const delimiter = `\\n--${boundary.replaceAll(/\W/g, '\\$&')}[ \\t]{0,16}\\r?\\n`
    const headers = '((?:[^\\r\\n]{1,256}\\r?\\n){1,4})\\r?\\n'
    this.#part = new RegExp(`${delimiter}${headers}([^\\r\\n]{0,256})(?=\\r?\\n)`, 'g')
    this.#name = name
  }

  /** The field's value, if it ends in this chunk. */
  scan(chunk: Uint8Array): string | undefined {
    const text = this.#tail + this.#decoder.decode(chunk, { stream: true })
    this.#tail = tailOf(text)
    for (const [, headers = '', value] of text.matchAll(this.#part)) {
      const { parameters } = parseParameterized(disposition.exec(headers)?.[1] ?? '')
      if (parameters.get('name') === this.#name && !parameters.has('filename')) return value
    }
    return undefined
  }
}
