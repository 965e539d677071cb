import { HttpError } from '@tenon/errors'
import type { HeadersInterface } from '@tenon/message-interface'
import { type ParameterizedValue, parseParameterized } from '@tenon/semantics'
import type { BodyBuffer } from './body-buffer.ts'
import { decodeText } from './decode-text.ts'
import { parseJson } from './parse-json.ts'
import { parseMultipart } from './parse-multipart.ts'
import { parseUrlencoded } from './parse-urlencoded.ts'

type Read<T> = (headers: HeadersInterface, buffer: BodyBuffer, limit: number) => Promise<T>

const formTypes = ['application/x-www-form-urlencoded', 'multipart/form-data']

// Clients send the same Content-Type again and again.
let lastHeader: string | undefined
let lastType: ParameterizedValue | undefined

function contentType(headers: HeadersInterface): ParameterizedValue {
  const coding = headers.get('content-encoding')
  if (coding && coding.toLowerCase() !== 'identity') {
    const message = `The Content-Encoding ${JSON.stringify(coding)} is not supported; send the body uncompressed`
    throw new HttpError(415, message, undefined, { headers: { 'accept-encoding': 'identity' } })
  }
  const header = headers.get('content-type') ?? ''
  if (lastType === undefined || header !== lastHeader) {
    lastType = parseParameterized(header)
    lastHeader = header
  }
  return lastType
}

function wrongType(type: string, expected: string): HttpError {
  const found = type === '' ? 'none' : JSON.stringify(type)
  return new HttpError(415, `The Content-Type must be ${expected}; got ${found}`)
}

export const readText: Read<string> = async (headers, buffer, limit) => {
  const { parameters } = contentType(headers)
  return decodeText(await buffer.read(limit), parameters.get('charset'))
}

export const readJson: Read<unknown> = async (headers, buffer, limit) => {
  const { value, parameters } = contentType(headers)
  if (value !== 'application/json' && value !== '' && !value.endsWith('+json')) {
    throw wrongType(value, 'application/json')
  }
  return parseJson(decodeText(await buffer.read(limit), parameters.get('charset')))
}

export const readForm: Read<FormData> = async (headers, buffer, limit) => {
  const { value, parameters } = contentType(headers)
  if (value === '' && (await buffer.read(limit)).length === 0) return new FormData()
  if (!formTypes.includes(value)) throw wrongType(value, formTypes.join(' or '))
  const bytes = await buffer.read(limit)
  return value === 'multipart/form-data'
    ? parseMultipart(bytes, parameters)
    : parseUrlencoded(bytes, parameters.get('charset'))
}
