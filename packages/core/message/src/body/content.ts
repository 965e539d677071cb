import { HttpError } from '@tenon/errors'
import type { HeadersInterface } from '@tenon/message-interface'
import { type ParameterizedValue, parseParameterized } from '@tenon/semantics'
import { parseMultipart } from '../form/parse-multipart.ts'
import { parseUrlencoded } from '../form/parse-urlencoded.ts'
import { quote } from '../quote.ts'
import { BodyBuffer } from './body-buffer.ts'
import { toBodySource } from './body-source.ts'
import type { Bytes } from './bytes.ts'
import { type Coding, codingOf, compressedLimit, decoded } from './coding.ts'
import { decodeText } from './decode-text.ts'
import { parseJson } from './parse-json.ts'

export const urlencodedType = 'application/x-www-form-urlencoded'
export const multipartType = 'multipart/form-data'

/** What a request's headers say of its body. */
export interface Content extends Coding {
  /** The media type in lower case, or `''`. */
  readonly type: string
  readonly boundary: string | undefined
  readonly charset: string | undefined
}

// Clients send the same Content-Type again and again.
let lastHeader: string | undefined
let lastType: ParameterizedValue

export function contentType(headers: HeadersInterface): ParameterizedValue {
  const header = headers.get('content-type') ?? ''
  if (header !== lastHeader) {
    lastType = parseParameterized(header)
    lastHeader = header
  }
  return lastType
}

export function contentOf(headers: HeadersInterface): Content {
  const { formats, charset } = codingOf(headers)
  const { value, parameters } = contentType(headers)
  return {
    type: value,
    boundary: parameters.get('boundary'),
    charset: parameters.get('charset') || charset,
    formats,
  }
}

export const wrongType = (type: string, expected: string): HttpError =>
  new HttpError(415, `The Content-Type must be ${expected}; got ${type ? quote(type) : 'none'}`)

export const isJsonType = (type: string): boolean =>
  type === 'application/json' || type === '' || type.endsWith('+json')

export async function readCompressed(
  buffer: BodyBuffer,
  coding: Coding,
  limit: number,
): Promise<Bytes> {
  const sent = await buffer.read(limit, compressedLimit(limit))
  return new BodyBuffer(toBodySource(decoded([sent], coding, limit))).read(limit)
}

/** Makes a value of a whole body. `fallback` is the charset of one that names none. */
type Parser<T> = (bytes: Uint8Array, content: Content, fallback: string | undefined) => T

/** Gives the parser for a media type, or throws a 415 before the body is read. */
export type ParserFor<T> = (type: string) => Parser<T>

const toText: Parser<string> = (bytes, content, fallback) =>
  decodeText(bytes, content.charset ?? fallback)

const toData: Parser<unknown> = (bytes, content, fallback) =>
  parseJson(toText(bytes, content, fallback))

export const textParser: ParserFor<string> = () => toText

export const jsonParser: ParserFor<unknown> = (type) => {
  if (isJsonType(type)) return toData
  throw wrongType(type, 'application/json')
}

export const formParser: ParserFor<FormData> = (type) => {
  if (type === multipartType) return parseMultipart
  if (type === urlencodedType) return parseUrlencoded
  const refuse = (): never => {
    throw wrongType(type, `${urlencodedType} or ${multipartType}`)
  }
  // No type and no body is an empty form.
  return type ? refuse() : (bytes) => (bytes.length > 0 ? refuse() : new FormData())
}
