import { HttpError } from '@tenon/errors'
import { parseParameterized } from '@tenon/semantics'
import type { Bytes } from './bytes.ts'
import { decoderFor, decodeText } from './decode-text.ts'
import { checkRoomForField } from './form-fields.ts'
import { readDisposition } from './part-disposition.ts'

// Not `Response.formData()`: it ignores a part's charset, and runtimes differ on empty file inputs.

const maxBoundaryLength = 200
const maxHeadBytes = 16 * 1024

const malformed = (fault: string): HttpError => new HttpError(400, `The multipart body ${fault}`)

/** One character for each byte, so that an offset in the text is an offset in the bytes. */
function asSingleByteText(bytes: Uint8Array): string {
  let text = ''
  for (let start = 0; start < bytes.length; start += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + 8192))
  }
  return text
}

function* splitParts(bytes: Bytes, boundary: string): Generator<{ head: Bytes; content: Bytes }> {
  const text = asSingleByteText(bytes)
  const literal = boundary.replaceAll(/\W/g, '\\$&')
  const first = new RegExp(`(?:^(?:\xef\xbb\xbf)?|\\n)--${literal}(?:(--)|[ \\t]*(\\r?\\n))`)
  const opening = first.exec(text)
  if (opening === null) throw malformed('does not hold the boundary that its Content-Type states')
  // Hand-written bodies often end their lines in LF alone; the first line tells.
  const lineEnd = opening[2] ?? '\r\n'
  const delimiter = new RegExp(`${lineEnd}--${literal}(?:(--)|[ \\t]*${lineEnd})`, 'g')
  delimiter.lastIndex = opening.index + opening[0].length

  let closed = opening[1] !== undefined
  while (!closed) {
    const start = delimiter.lastIndex
    const next = delimiter.exec(text)
    if (next === null) throw malformed('ends before its closing boundary')
    const headEnd = text.indexOf(lineEnd + lineEnd, start)
    if (headEnd === -1 || headEnd >= next.index)
      throw malformed('has a part with no end of headers')
    if (headEnd - start > maxHeadBytes)
      throw malformed(`has over ${maxHeadBytes} bytes of headers in a part`)
    yield {
      head: bytes.subarray(start, headEnd),
      content: bytes.subarray(headEnd + 2 * lineEnd.length, next.index),
    }
    closed = next[1] !== undefined
  }
}

function headerOf(head: string, name: string): string | undefined {
  const line = head
    .split(/\r?\n/)
    .find((candidate) => candidate.toLowerCase().startsWith(`${name}:`))
  return line?.slice(name.length + 1).trim()
}

export function parseMultipart(bytes: Bytes, parameters: ReadonlyMap<string, string>): FormData {
  const boundary = parameters.get('boundary')
  if (!boundary || boundary.length > maxBoundaryLength) {
    throw malformed(`needs a boundary of 1 to ${maxBoundaryLength} characters in its Content-Type`)
  }
  const charset = parameters.get('charset')
  const form = new FormData()
  let count = 0
  for (const part of splitParts(bytes, boundary)) {
    checkRoomForField(count++)
    const head = decodeText(part.head, charset, 'A header of the multipart body')
    const { name, filename } = readDisposition(headerOf(head, 'content-disposition') ?? '')
    if (name === undefined) throw malformed('has a part with no name in its Content-Disposition')
    const type = headerOf(head, 'content-type')
    if (filename === undefined) {
      const ownCharset = parseParameterized(type ?? '').parameters.get('charset')
      const decode = decoderFor(ownCharset ?? charset, `The field ${JSON.stringify(name)}`)
      form.append(name, decode(part.content))
    } else if (filename !== '' || part.content.length > 0) {
      // With neither name nor content, it is a file input that was left empty.
      form.append(name, new File([part.content], filename, { type: type ?? 'text/plain' }))
    }
  }
  return form
}
