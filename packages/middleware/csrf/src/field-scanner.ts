import { parseParameterized } from '@tenon/semantics'

/** Enough for a boundary, the headers of a text field and a token, wherever a chunk ends. */
const overlap = 2048
const disposition = /^content-disposition:(.*)$/im

/** Looks for one short text field in a multipart body as it passes, and parses nothing else. */
export class FieldScanner {
  readonly #name: string
  readonly #part: RegExp
  readonly #decoder = new TextDecoder()
  #tail = ''

  constructor(boundary: string, name: string) {
    const delimiter = `--${boundary.replaceAll(/\W/g, '\\$&')}[ \\t]{0,16}\\r?\\n`
    const headers = '((?:[^\\r\\n]{1,256}\\r?\\n){1,4})\\r?\\n'
    this.#part = new RegExp(`${delimiter}${headers}([^\\r\\n]{0,256})\\r?\\n`, 'g')
    this.#name = name
  }

  /** The field's value, if it ends in this chunk. */
  scan(chunk: Uint8Array): string | undefined {
    const text = this.#tail + this.#decoder.decode(chunk, { stream: true })
    this.#tail = text.slice(-overlap)
    for (const [, headers = '', value] of text.matchAll(this.#part)) {
      const { parameters } = parseParameterized(disposition.exec(headers)?.[1] ?? '')
      if (parameters.get('name') === this.#name && !parameters.has('filename')) return value
    }
    return undefined
  }
}
