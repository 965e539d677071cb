import { encodeText, singleByteText } from '../body/bytes.ts'
import type { Content } from '../body/content.ts'
import { decoderFor, decodeText, markedCharset } from '../body/decode-text.ts'
import { ampersand, equals, percent, plus, space } from './ascii.ts'
import { charsetField, checkFieldCount, maxFields, namedCharset } from './form-fields.ts'

export type RawField = readonly [name: Uint8Array, value: Uint8Array]

/** `NaN` for any other byte, or none. */
const hexDigit = (byte = 0): number => parseInt(String.fromCharCode(byte), 16)

function percentDecode(bytes: Uint8Array): Uint8Array {
  const decoded = new Uint8Array(bytes.length)
  let length = 0
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index]!
    const escaped =
      byte === percent ? hexDigit(bytes[index + 1]) * 16 + hexDigit(bytes[index + 2]) : NaN
    decoded[length++] = escaped >= 0 ? escaped : byte === plus ? space : byte
    if (escaped >= 0) index += 2
  }
  return decoded.subarray(0, length)
}

function upTo(mark: number, bytes: Uint8Array, start: number): Uint8Array {
  const end = bytes.indexOf(mark, start)
  return bytes.subarray(start, end < 0 ? undefined : end)
}

/** The fields of a URL-encoded body, unescaped, up to one more than `most`; and its charset. */
export function splitUrlencoded(
  sent: Uint8Array,
  declared: string | undefined,
  fallback: string | undefined,
  most: number,
): [fields: RawField[], charset: string | undefined] {
  // In UTF-16 not even & and = are single bytes, so such a body is decoded before it is split.
  const charset = declared ?? fallback
  const isWide = markedCharset(sent) || /^utf-?16/i.test(charset ?? '')
  const bytes = isWide ? encodeText(decodeText(sent, charset, 'The form')) : sent
  const fields: RawField[] = []
  for (let start = 0; start < bytes.length && fields.length <= most; start++) {
    if (bytes[start] === ampersand) continue
    const field = upTo(ampersand, bytes, start)
    start += field.length
    const name = upTo(equals, field, 0)
    fields.push([percentDecode(name), percentDecode(field.subarray(name.length + 1))])
  }
  const named = fields.find(
    ([name]) => name.length === charsetField.length && singleByteText(name) === charsetField,
  )
  return [fields, isWide ? 'utf-8' : (declared ?? (named && namedCharset(named[1])) ?? fallback)]
}

/** Not `URLSearchParams`, which knows only UTF-8 and replaces whatever else it meets. */
export function parseUrlencoded(
  bytes: Uint8Array,
  content: Content,
  fallback: string | undefined,
): FormData {
  const [fields, charset] = splitUrlencoded(bytes, content.charset, fallback, maxFields)
  checkFieldCount(fields.length)
  const decode = decoderFor(charset, 'The form')
  const form = new FormData()
  for (const [name, value] of fields) form.append(decode(name), decode(value))
  return form
}
