import { type Bytes, joinBytes } from '../body/bytes.ts'
import type { Content } from '../body/content.ts'
import { decoderFor, isUtf8 } from '../body/decode-text.ts'
import { quote } from '../quote.ts'
import { charsetField, checkFieldCount, namedCharset } from './form-fields.ts'
import { type FormPart, inCharset, readPart } from './form-part.ts'
import { createSplitter } from './multipart-splitter.ts'

/** A part's content: its bytes, or for a file that is kept elsewhere, a function that makes the `File`. */
export type PartContent = Uint8Array | ((name: string, type: string) => File)

export type WholePart = readonly [FormPart, PartContent]

export const isText = ({ kind }: FormPart, content: Uint8Array): boolean =>
  kind === 'text' || (kind === 'either' && isUtf8(content))

/** Text is decoded last, since the field that names the charset can stand anywhere. */
export function toFormData(
  parts: readonly WholePart[],
  declared: string | undefined,
  fallback: string | undefined,
): FormData {
  const named = parts.find(([{ name, kind }]) => name === charsetField && kind === 'text')?.[1]
  const charset = declared ?? (typeof named === 'object' ? namedCharset(named) : null) ?? fallback
  const form = new FormData()
  for (const [part, content] of parts) {
    const { name, filename, type, charset: own } = inCharset(part, charset)
    if (typeof content === 'function') {
      form.append(name, content(filename, type))
    } else if (isText(part, content)) {
      form.append(name, decoderFor(own ?? charset, `The field ${quote(name)}`)(content))
    } else if (filename || content.length > 0) {
      // With neither name nor content, it is a file input that was left empty.
      form.append(name, new File([content as Bytes], filename, { type }))
    }
  }
  return form
}

export function parseMultipart(
  bytes: Uint8Array,
  { boundary, charset }: Content,
  fallback: string | undefined,
): FormData {
  const splitter = createSplitter(boundary)
  const parts: WholePart[] = []
  let head = ''
  const pieces: Uint8Array[] = []
  splitter.write(bytes, (event) => {
    if (typeof event === 'string') head = event
    else if (event) pieces.push(event)
    else {
      checkFieldCount(parts.length + 1)
      parts.push([readPart(head), joinBytes(pieces.splice(0))])
    }
  })
  splitter.end()
  return toFormData(parts, charset, fallback)
}
