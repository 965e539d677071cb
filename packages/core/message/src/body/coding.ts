import { HttpError } from '@tenon/errors'
import type { HeadersInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import { quote } from '../quote.ts'
import { bodyTooLarge } from './body-buffer.ts'
import { isCharset } from './decode-text.ts'
import { type Chunks, decompress, type Format } from './decompress.ts'

/** What a request's `Content-Encoding` says. */
export interface Coding {
  /** In the order in which they are undone. */
  readonly formats: readonly Format[]
  /** Some senders name their charset there. */
  readonly charset?: string | undefined
}

const maxFormats = 2
const supported = 'gzip, deflate, br'
const plain: Coding = { formats: [] }

/** Throws a 415 for a coding that cannot be undone. */
export function codingOf(headers: HeadersInterface): Coding {
  const header = headers.get('content-encoding')
  if (!header) return plain
  const formats: Format[] = []
  let charset: string | undefined
  for (const item of splitList(header.toLowerCase())) {
    const name = item.replace(/^x-(?=gzip$)|^charset=/, '')
    if (/^(?:gzip|deflate|br)$/.test(name) && formats.length < maxFormats) {
      formats.unshift(name as Format)
    } else if (!charset && isCharset(name)) {
      charset = name
    } else if (!/^(?:identity|none|)$/.test(name)) {
      const message = `The Content-Encoding ${quote(header)} is not supported; use ${supported} or none`
      throw new HttpError(415, message, undefined, { headers: { 'accept-encoding': supported } })
    }
  }
  return { formats, charset }
}

/** The most that `limit` bytes take once compressed: what does not shrink grows a little. */
export const compressedLimit = (limit: number): number => limit * 1.125 + 1024

/** A body with its codings undone. Each stage is limited, since any can be far larger than the next. */
export function decoded(chunks: Chunks, { formats }: Coding, limit: number): Chunks {
  let stage = chunks
  for (const format of formats) {
    stage = decompress(limited(stage, compressedLimit(limit), limit), format)
  }
  return limited(stage, limit, limit)
}

/** Passes on `most` bytes. If there is one more, throws the 413 of `limit`. */
async function* limited(chunks: Chunks, most: number, limit: number): Chunks {
  let room = most
  for await (const chunk of chunks) {
    if (chunk.length > room) {
      yield chunk.subarray(0, room)
      throw bodyTooLarge(limit)
    }
    room -= chunk.length
    yield chunk
  }
}
