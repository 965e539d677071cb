import { HttpError } from '@tenon/errors'
import type { BodySource, RequestInterface } from '@tenon/message-interface'
import { chunksOf } from '../body/body.ts'
import { contentOf, multipartType } from '../body/content.ts'
import { readPart } from './form-part.ts'
import { createSplitter, type Splitter } from './multipart-splitter.ts'

/** Takes a form's chunks in order, holds next to nothing, and says when the field has a value. */
type Watch = (chunk: Uint8Array) => boolean

function watchMultipart(name: string, boundary: string | undefined): Watch {
  let splitter: Splitter | undefined = createSplitter(boundary)
  let isInside = false
  let hasValue = false
  return (chunk) => {
    try {
      splitter?.write(chunk, (event) => {
        if (typeof event === 'string') {
          const part = readPart(event)
          isInside = part.kind === 'text' && part.name === name
        } else if (isInside && event?.length) hasValue = true
      })
    } catch {
      // A malformed form is for its reader to refuse.
      splitter = undefined
    }
    return hasValue
  }
}

function watchUrlencoded(name: string): Watch {
  const start = `&${new URLSearchParams([[name, '']]).toString()}`
  const decoder = new TextDecoder()
  let tail = '&'
  return (chunk) => {
    const text = tail + decoder.decode(chunk)
    tail = text.slice(-start.length)
    for (let at = text.indexOf(start); at >= 0; at = text.indexOf(start, at + 1)) {
      if ((text[at + start.length] ?? '&') !== '&') return true
    }
    return false
  }
}

function watched(source: BodySource, watch: Watch, refusal: () => Error): BodySource {
  const chunks = source[Symbol.asyncIterator]()
  const cancel = async (reason?: unknown): Promise<void> => source.cancel(reason)
  const iterator: AsyncIterator<Uint8Array> = {
    async next() {
      const step = await chunks.next()
      if (step.done || !watch(step.value)) return step
      const error = refusal()
      await cancel(error)
      throw error
    },
    return: () => cancel().then(() => ({ done: true, value: undefined })),
  }
  return { size: source.size, cancel, [Symbol.asyncIterator]: () => iterator }
}

/** For a form whose start lacked the field: a 413 for whoever reads on to a value of it. */
export function refuseLateField(
  request: RequestInterface,
  name: string,
  limit: number,
): RequestInterface {
  const { type, boundary, formats } = contentOf(request.headers)
  // Watching would decompress the body a second time, and browsers compress no form.
  if (formats.length > 0) return request
  const watch = type === multipartType ? watchMultipart(name, boundary) : watchUrlencoded(name)
  const refusal = (): Error =>
    new HttpError(
      413,
      `The field "${name}" is not within the form's first ${limit} bytes; put it before the file inputs and long texts`,
    )
  const chunks = chunksOf(request.body)
  if (!Array.isArray(chunks)) return request.withBody(watched(chunks, watch, refusal))
  if (chunks.some(watch)) throw refusal()
  return request
}
