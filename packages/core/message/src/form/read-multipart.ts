import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import { chunksOf } from '../body/body.ts'
import { bodyTooLarge, checkLimit } from '../body/body-buffer.ts'
import { compressedLimit, decoded } from '../body/coding.ts'
import { contentOf, multipartType, wrongType } from '../body/content.ts'
import { checkCharset } from '../body/decode-text.ts'
import { statedLength } from '../headers/stated-length.ts'
import { type FormPart, readPart } from './form-part.ts'
import { createSplitter, type PartEvent, type Splitter } from './multipart-splitter.ts'
import { type PartContent, toFormData, type WholePart } from './parse-multipart.ts'

/** Where the content of one part goes. The body is read no faster than this takes it. */
export interface PartSink {
  /** Takes the next piece, which is never empty. */
  write(bytes: Uint8Array): Awaitable<void>
  /** Gives what the form is to hold for this part. */
  end(): Awaitable<PartContent>
}

/** Options of {@link readMultipart}. */
export interface MultipartOptions {
  /** The most bytes of the whole body, once decompressed. Default: the request's `bodyLimit`. */
  readonly limit?: number | undefined
  /** The charset of a form that names none. Default UTF-8. */
  readonly charset?: string | undefined
}

/** How far the splitter may run ahead of the sinks, which hold the limits. */
const sliceBytes = 64 * 1024

function* eventsIn(chunk: Uint8Array, splitter: Splitter): Generator<PartEvent> {
  for (let at = 0; at < chunk.length; at += sliceBytes) {
    const events: PartEvent[] = []
    try {
      splitter.write(chunk.subarray(at, at + sliceBytes), (event) => events.push(event))
    } finally {
      // What stands before a fault comes first, and a sink may refuse that.
      yield* events
    }
  }
}

/**
 * Streams a `multipart/form-data` body into a sink for each part, and gives the form as
 * `request.form()` would, with the same errors. The sinks limit the number and size of the parts.
 *
 * @example
 * ```ts
 * const form = await readMultipart(request, (part) => (part.kind === 'text' ? inMemory() : inBucket(part)))
 * ```
 */
export async function readMultipart(
  request: RequestInterface,
  sinkFor: (part: FormPart) => PartSink,
  { limit = request.bodyLimit, charset: fallback }: MultipartOptions = {},
): Promise<FormData> {
  checkLimit(limit)
  checkCharset(fallback)
  const content = contentOf(request.headers)
  const { type, boundary, charset, formats } = content
  if (type !== multipartType) throw wrongType(type, multipartType)
  const splitter = createSplitter(boundary)
  const mostSent = formats.length > 0 ? compressedLimit(limit) : limit
  if ((statedLength(request.headers) ?? 0) > mostSent) throw bodyTooLarge(limit)

  const parts: WholePart[] = []
  let part: FormPart | undefined
  let sink: PartSink | undefined
  const chunks = decoded(chunksOf(request.body), content, limit)
  for await (const chunk of chunks) {
    for (const event of eventsIn(chunk, splitter)) {
      if (typeof event === 'string') sink = sinkFor((part = readPart(event)))
      else if (event === null) parts.push([part!, await sink!.end()])
      else await sink!.write(event)
    }
  }
  splitter.end()
  return toFormData(parts, charset, fallback)
}
