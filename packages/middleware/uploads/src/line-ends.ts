// Busboy's splitter knows only CRLF, while hand-written bodies often end their lines in LF alone.

const maxPadding = 1024

/** A boundary's line. Its group is the line's end, unless the boundary is the closing one. */
function boundaryLine(before: string, boundary: string, lineEnd: string): RegExp {
  const literal = boundary.replaceAll(/\W/g, '\\$&')
  return new RegExp(`${before}--${literal}(?:--|[ \\t]{0,${maxPadding}}(${lineEnd}))`)
}

/** Gives the parts of a body in LF their CRLF. Their content stays as it is. */
class LfFraming {
  readonly #boundary: string
  readonly #delimiter: RegExp
  /** What may be the start of a boundary's line, or of the end of a part's headers. */
  #held = ''
  #place: 'head' | 'content' | 'epilogue' = 'head'

  constructor(boundary: string) {
    this.#boundary = boundary
    this.#delimiter = boundaryLine('\\n', boundary, '\\n')
  }

  convert(text: string): string {
    let output = ''
    let rest = this.#held + text
    while (this.#place !== 'epilogue') {
      const delimiter = this.#delimiter.exec(rest)
      const end = delimiter?.index ?? this.#settledLength(rest)
      const blankLine = this.#place === 'head' ? rest.slice(0, end + 1).indexOf('\n\n') : -1
      if (blankLine !== -1) {
        output += rest.slice(0, blankLine + 2).replaceAll('\n', '\r\n')
        rest = rest.slice(blankLine + 2)
        this.#place = 'content'
        continue
      }
      const done = rest.slice(0, end)
      output += this.#place === 'head' ? done.replaceAll('\n', '\r\n') : done
      rest = rest.slice(end + (delimiter?.[0].length ?? 0))
      if (delimiter === null) break
      output += `\r\n--${this.#boundary}${delimiter[1] ? '\r\n' : '--'}`
      this.#place = delimiter[1] ? 'head' : 'epilogue'
    }
    this.#held = this.#place === 'epilogue' ? '' : rest
    return output
  }

  /** All but a last line that is short enough to become a boundary's. */
  #settledLength(text: string): number {
    const lastLine = text.lastIndexOf('\n')
    const isShort = text.length - lastLine <= this.#boundary.length + maxPadding + 3
    return lastLine !== -1 && isShort ? lastLine : text.length
  }
}

/**
 * A multipart body from its first boundary on, with CRLF around its parts' content. The first
 * boundary's line tells which line end the body has, as it does for `request.form()`.
 */
export async function* withCrlf(
  pieces: AsyncIterable<Buffer>,
  boundary: string,
): AsyncGenerator<Buffer> {
  const opening = boundaryLine('\\n(?:\xef\xbb\xbf)?', boundary, '\\r?\\n')
  let preamble: string | undefined = '\n'
  let framing: LfFraming | undefined
  for await (const piece of pieces) {
    if (preamble === undefined) {
      yield framing ? Buffer.from(framing.convert(piece.toString('latin1')), 'latin1') : piece
      continue
    }
    const text: string = preamble + piece.toString('latin1')
    const found = opening.exec(text)
    preamble = found ? undefined : text.slice(-(boundary.length + maxPadding + 8))
    if (found === null) continue
    if (found[1] === '\n') framing = new LfFraming(boundary)
    const rest = text.slice(found.index + found[0].length)
    const start = `--${boundary}${found[1] ? '\r\n' : '--'}`
    yield Buffer.from(start + (framing?.convert(rest) ?? rest), 'latin1')
  }
}
