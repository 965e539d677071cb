import { parseParameterized } from '@tenon/semantics'
import { singleBytes } from '../body/bytes.ts'
import { decodeText } from '../body/decode-text.ts'
import { malformed } from './multipart-splitter.ts'
import { readDisposition } from './part-disposition.ts'

/** What the headers of one part of a multipart form say. */
export interface FormPart {
  /** Its header lines as they were sent, one character for each byte. */
  readonly head: string
  /**
   * `file` if it has a file name. Without one it is `text`, unless its media type may be binary: then
   * it is `either`, which is text if its content is UTF-8, and otherwise a file.
   */
  readonly kind: 'file' | 'text' | 'either'
  /** The field's name. It is read as UTF-8 here, since the form may name its charset later. */
  readonly name: string
  /** The file's name, read in the same way, or `''`. */
  readonly filename: string
  /** Its `Content-Type`. */
  readonly type: string
  /** The charset in its `Content-Type`. */
  readonly charset: string | undefined
}

const textType = /^text\/|^$|[/+](?:json|xml)$/
const ascii = /^[\t\r\n -~]*$/
const lenient = (bytes: Uint8Array): string => new TextDecoder().decode(bytes)

const headerOf = (head: string, name: string): string | undefined =>
  new RegExp(`(?:^|\\n)${name}[ \\t]*:([^\\n]*)`, 'i').exec(head)?.[1]!.trim()

export function readPart(head: string, decode = lenient): FormPart {
  const text = ascii.test(head) ? head : decode(singleBytes(head))
  const lines = text.replaceAll(/\r?\n(?=[ \t])/g, '')
  const [name, filename] = readDisposition(headerOf(lines, 'content-disposition'))
  if (name === undefined) throw malformed('has a part with no name in its Content-Disposition')
  const type = headerOf(lines, 'content-type') ?? 'text/plain'
  const { value, parameters } = parseParameterized(type)
  const charset = parameters.get('charset')
  const kind =
    filename === undefined ? (charset || textType.test(value) ? 'text' : 'either') : 'file'
  return { head, kind, name, filename: filename ?? '', type, charset }
}

/** The part with its names in the form's charset. Throws a 400 if they are not valid in it. */
export const inCharset = (part: FormPart, charset: string | undefined): FormPart =>
  ascii.test(part.head)
    ? part
    : readPart(part.head, (bytes) => decodeText(bytes, charset, 'A multipart header'))
