import { joinBytes } from '../body/bytes.ts'
import type { Content } from '../body/content.ts'
import { decoderFor } from '../body/decode-text.ts'
import { ampersand } from './ascii.ts'
import { charsetField, checkFieldCount, maxFields, namedCharset } from './form-fields.ts'
import { type FormPart, inCharset, readPart } from './form-part.ts'
import { createSplitter } from './multipart-splitter.ts'
import { isText } from './parse-multipart.ts'
import { type RawField, splitUrlencoded } from './parse-urlencoded.ts'

/** Finds one text field in a form that passes. A fault in another field's text does not hide it. */
export interface FieldSearch {
  /** Whether a value has been seen. */
  write(chunk: Uint8Array): boolean
  /** Says that the body is whole, and throws if it is no whole form. */
  end(): void
  /** The values so far. Before the end, a last field that may be cut is left out. */
  values(): string[]
}

/** More than `form()` takes, so that whoever reads such a form is told why it is refused. */
const maxSearched = 10 * maxFields

function nameIn(part: FormPart, charset: string | undefined): string {
  try {
    return inCharset(part, charset).name
  } catch {
    return part.name
  }
}

/** A value that does not decode is still a value, which then matches nothing. */
const lenientReader = (charset: string | undefined): ((bytes: Uint8Array) => string) =>
  decoderFor(charset, undefined, false)

export function urlencodedSearch(name: string, content: Content): FieldSearch {
  const chunks: Uint8Array[] = []
  const split = (bytes: Uint8Array): [RawField[], string | undefined] =>
    splitUrlencoded(bytes, content.charset, undefined, maxSearched)
  let whole: ReturnType<typeof split> | undefined
  return {
    write: (chunk) => (chunks.push(chunk), false),
    end() {
      whole = split(joinBytes(chunks))
      checkFieldCount(whole[0].length, maxSearched)
    },
    values() {
      const start = whole ? new Uint8Array(0) : joinBytes(chunks)
      const [fields, charset] = whole ?? split(start.subarray(0, start.lastIndexOf(ampersand) + 1))
      const read = lenientReader(charset)
      return fields.filter(([sent]) => read(sent) === name).map(([, value]) => read(value))
    },
  }
}

export function multipartSearch(name: string, content: Content): FieldSearch {
  const splitter = createSplitter(content.boundary)
  const candidates: [FormPart, Uint8Array][] = []
  let named: { charset: string | undefined } | undefined
  let part: FormPart | undefined
  let pieces: Uint8Array[] | undefined
  let count = 0
  let isSeen = false
  // A name beyond ASCII can be told only once the charset is known.
  const isPlainName = /^[ -~]*$/.test(name)
  const matters = (found: FormPart): boolean =>
    found.kind !== 'file' && (!isPlainName || found.name === name || found.name === charsetField)

  function keep(found: FormPart, bytes: Uint8Array): void {
    if (!isText(found, bytes)) return
    if (found.name === charsetField) named ??= { charset: namedCharset(bytes) }
    isSeen ||= found.name === name
    candidates.push([found, bytes])
  }

  return {
    write(chunk) {
      splitter.write(chunk, (event) => {
        if (typeof event === 'string') {
          checkFieldCount(++count, maxSearched)
          pieces = matters((part = readPart(event))) ? [] : undefined
        } else if (event !== null) pieces?.push(event)
        else if (pieces !== undefined) keep(part!, joinBytes(pieces))
      })
      return isSeen
    },
    end: () => splitter.end(),
    values() {
      const charset = content.charset ?? named?.charset
      return candidates
        .filter(([found]) => nameIn(found, charset) === name)
        .map(([found, bytes]) => lenientReader(found.charset ?? charset)(bytes))
    },
  }
}
