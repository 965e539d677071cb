import { HttpError } from '@tenon/errors'
import { attempt } from '../attempt.ts'
import { badRequest } from '../bad-request.ts'
import { quote } from '../quote.ts'

// Node's types have no global type of that name.
export const utf8: InstanceType<typeof TextDecoder> = /* @__PURE__ */ new TextDecoder('utf-8', {
  fatal: true,
  ignoreBOM: true,
})

// What Java and .NET call these; the Encoding standard has no such labels.
const aliases = new Map([
  ['latin-1', 'latin1'],
  ['utf_8', 'utf-8'],
  ['cp932', 'shift_jis'],
])

/**
 * A function that decodes bytes in this charset; an unknown one is a 415. Invalid bytes are a 400 that
 * names `subject`, or without `fatal` become U+FFFD.
 */
export function decoderFor(
  charset: string | undefined,
  subject?: string,
  fatal = true,
): (bytes: Uint8Array) => string {
  const label = charset?.toLowerCase() || 'utf-8'
  const decoder =
    label === 'utf-8' && fatal
      ? utf8
      : attempt(() => new TextDecoder(aliases.get(label) ?? label, { fatal, ignoreBOM: true }))
  if (!decoder) {
    throw new HttpError(415, `The charset ${quote(charset)} is not supported; send UTF-8`)
  }
  return (bytes) => {
    try {
      if (decoder === utf8) return utf8.decode(bytes)
      // Outside streaming mode, Node 20 decodes windows-1252 as Latin-1 and loses €, “ and ”.
      return decoder.decode(bytes, { stream: true }) + decoder.decode()
    } catch (cause) {
      const message = `${subject} is not valid ${decoder.encoding}; send that, or declare its charset`
      throw badRequest(message, { cause })
    }
  }
}

export const isCharset = (label: string): boolean =>
  Boolean(label && attempt(() => decoderFor(label)))

export const isUtf8 = (bytes: Uint8Array): boolean =>
  attempt(() => utf8.decode(bytes)) !== undefined

/** Throws a `RangeError`, which starts with `owner`, if a `charset` option names no known charset. */
export function checkCharset(charset: string | undefined, owner = 'Reading a body'): void {
  if (charset === undefined || isCharset(charset)) return
  throw new RangeError(
    `${owner}: "charset" is a name such as "windows-1252"; got ${quote(charset)}`,
  )
}

/** The charset that a byte order mark states. */
export function markedCharset(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8'
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  return undefined
}

/**
 * Bytes as text, the way `request.text()` reads them: a byte order mark (UTF-8 or UTF-16) wins and is
 * skipped, then comes `charset`, then UTF-8.
 *
 * Throws a 415 for an unknown charset, and for invalid bytes a 400 that starts with `subject`.
 */
export function decodeText(bytes: Uint8Array, charset?: string, subject = 'The body'): string {
  const marked = markedCharset(bytes)
  const text = decoderFor(marked ?? charset, subject)(bytes)
  return marked ? text.slice(1) : text
}
