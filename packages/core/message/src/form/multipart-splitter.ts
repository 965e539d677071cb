import type { HttpError } from '@tenon/errors'
import { badRequest } from '../bad-request.ts'
import { joinBytes, singleByteText } from '../body/bytes.ts'
import { markedCharset } from '../body/decode-text.ts'
import { cr, dash, lf, space, tab } from './ascii.ts'

// Not a library: the streaming ones need Node's streams or hold each part whole. Nor
// `Response.formData()`, which ignores charsets, and differs among runtimes on empty file inputs.

/** A part's header lines, one character for each byte; then its content in pieces; then `null`. */
export type PartEvent = string | Uint8Array | null

const maxBoundaryLength = 200
const maxHeadBytes = 16 * 1024
const maxPadding = 1024

export const malformed = (fault: string): HttpError => badRequest(`The multipart body ${fault}`)

/** Takes a body in chunks that end anywhere, and keeps none. */
export interface Splitter {
  /** Emits what this chunk completes. The pieces are views of it. */
  write(chunk: Uint8Array, emit: (event: PartEvent) => void): void
  /** Throws unless the body was whole. */
  end(): void
}

/** For each byte under the delimiter's end, how far the search may move on (Horspool). */
function skipsFor(delimiter: string): Uint8Array {
  const last = delimiter.length - 1
  const skips = new Uint8Array(256).fill(last + 1)
  for (let index = 0; index < last; index++) skips[delimiter.charCodeAt(index)] = last - index
  return skips
}

/** Where the delimiter starts, or as much of it as the bytes have room for; else their length. */
function find(bytes: Uint8Array, from: number, delimiter: string, skips: Uint8Array): number {
  const first = delimiter.charCodeAt(0)
  const last = delimiter.length - 1
  const { length } = bytes
  for (let at = from; at < length; at += at + last < length ? skips[bytes[at + last]!]! : 1) {
    // A line end stands only at the delimiter's start, so no byte is compared again and again.
    if (bytes[at] !== first) continue
    let same = 1
    while (same <= last && bytes[at + same] === delimiter.charCodeAt(same)) same++
    if (same > last || at + same === length) return at
  }
  return length
}

/** What follows a delimiter: `--`, a line end, or `''` for anything else; and where its last byte is. */
function endingAt(bytes: Uint8Array, from: number, lineEnd: string): [ending: string, at: number] {
  let at = from
  if (bytes[at] === dash) return [bytes[++at] === dash ? '--' : '', at]
  while ((bytes[at] === space || bytes[at] === tab) && at - from < maxPadding) at++
  const ending = bytes[at] === cr ? (at++, '\r\n') : '\n'
  return [bytes[at] === lf && ending === (lineEnd || ending) ? ending : '', at]
}

/** The one reader of multipart bodies (RFC 2046). */
export function createSplitter(boundary: string | undefined): Splitter {
  if (!boundary || boundary.length > maxBoundaryLength) {
    throw malformed(`needs a boundary of 1 to ${maxBoundaryLength} characters in its Content-Type`)
  }
  /** Hand-written bodies often end their lines in LF alone; the first boundary's line tells. */
  let lineEnd = ''
  let delimiter = `\n--${boundary}`
  let skips = skipsFor(delimiter)
  /** The end of the last chunk, if a delimiter may begin in it. The body starts on a new line. */
  let held: Uint8Array = Uint8Array.of(lf)
  let isFirstLine = true
  let isClosed = false
  /** The part's header lines so far, for as long as they go on. */
  let head: string | undefined

  /** Adds a piece to the head, as far as the empty line. Gives the rest, once that line has come. */
  function readHead(piece: Uint8Array): Uint8Array | undefined {
    const blankLine = lineEnd + lineEnd
    for (let at = 0; at < piece.length;) {
      const line = piece.subarray(at, piece.indexOf(lf, at) + 1 || piece.length)
      at += line.length
      if (head!.length + line.length > maxHeadBytes + blankLine.length) {
        throw malformed(`has over ${maxHeadBytes} bytes of headers in a part`)
      }
      head += singleByteText(line)
      if (piece[at - 1] === lf && head!.endsWith(blankLine)) return piece.subarray(at)
    }
    return undefined
  }

  function takeHead(ending: string): string {
    if (!head?.endsWith(ending)) throw malformed('has a part with no end of headers')
    const lines = head.slice(0, -ending.length)
    head = undefined
    return lines
  }

  return {
    write(chunk, emit) {
      const bytes = held.length > 0 ? joinBytes([held, chunk]) : chunk
      if (isFirstLine) {
        held = bytes
        if (bytes.length < 4) return
        isFirstLine = false
        // A byte order mark would hide a boundary on the first line.
        if (markedCharset(bytes.subarray(1)) === 'utf-8') bytes[3] = lf
      }
      for (let start = 0, from = 0; !isClosed;) {
        const found = find(bytes, from, delimiter, skips)
        const [ending, at] = endingAt(bytes, found + delimiter.length, lineEnd)
        from = found + 1
        if (!ending && at < bytes.length) continue

        let content: Uint8Array | undefined = bytes.subarray(start, found)
        if (head !== undefined && (content = readHead(content))) emit(takeHead(lineEnd + lineEnd))
        // Until the first boundary has told the line end, it is all preamble.
        if (lineEnd && content?.length) emit(content)
        if (!ending) {
          held = bytes.subarray(found)
          return
        }

        // A part with no content may share its empty line with the delimiter.
        if (head !== undefined) emit(takeHead(lineEnd))
        if (lineEnd) emit(null)
        else {
          lineEnd = ending
          delimiter = `${lineEnd}--${boundary}`
          skips = skipsFor(delimiter)
        }
        isClosed = ending === '--'
        head = ''
        start = from = at + 1
      }
      held = bytes.subarray(0, 0)
    },

    end() {
      if (isClosed) return
      throw malformed(
        lineEnd
          ? 'ends before its closing boundary'
          : 'does not hold the boundary of its Content-Type',
      )
    },
  }
}
