import { encodeText } from './bytes.ts'
import { byteOrderMark, decoderFor, decodeText } from './decode-text.ts'
import { checkRoomForField } from './form-fields.ts'

const [ampersand, equals, plus, percent, space] = [0x26, 0x3d, 0x2b, 0x25, 0x20]

function hexDigit(byte: number | undefined): number {
  return byte === undefined ? Number.NaN : Number.parseInt(String.fromCharCode(byte), 16)
}

function percentDecode(bytes: Uint8Array): Uint8Array {
  const decoded = new Uint8Array(bytes.length)
  let length = 0
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index]!
    const escaped =
      byte === percent ? hexDigit(bytes[index + 1]) * 16 + hexDigit(bytes[index + 2]) : Number.NaN
    if (Number.isNaN(escaped)) {
      decoded[length++] = byte === plus ? space : byte
    } else {
      decoded[length++] = escaped
      index += 2
    }
  }
  return decoded.subarray(0, length)
}

/** Not `URLSearchParams`, which knows only UTF-8 and replaces whatever else it meets. */
export function parseUrlencoded(bytes: Uint8Array, charset: string | undefined): FormData {
  // In UTF-16 not even & and = are single bytes, so such a body is decoded before it is split.
  if (byteOrderMark(bytes) !== undefined || /^utf-?16/i.test(charset ?? '')) {
    return parseFields(encodeText(decodeText(bytes, charset, 'The form')), 'utf-8')
  }
  return parseFields(bytes, charset)
}

function parseFields(bytes: Uint8Array, charset: string | undefined): FormData {
  const decode = decoderFor(charset, 'The form')
  const form = new FormData()
  let count = 0
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(ampersand, start)
    if (end === -1) end = bytes.length
    if (end === start) continue
    checkRoomForField(count++)
    const field = bytes.subarray(start, end)
    const split = field.includes(equals) ? field.indexOf(equals) : field.length
    form.append(
      decode(percentDecode(field.subarray(0, split))),
      decode(percentDecode(field.subarray(split + 1))),
    )
  }
  return form
}
