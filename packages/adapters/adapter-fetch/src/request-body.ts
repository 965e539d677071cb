import { HttpError, isHttpError } from '@tenon/errors'
import { statedLength, toBodySource } from '@tenon/message/middleware'
import type { Body } from '@tenon/message-interface'

/** Each runtime has an error of its own for an upload that is cut short. */
function cutShort(cause: unknown): never {
  if (isHttpError(cause)) throw cause
  const message = 'The connection closed before the whole body arrived'
  throw new HttpError(400, message, undefined, { cause })
}

export function requestBody(request: Request): Body {
  if (request.method === 'GET' || request.method === 'HEAD') return null
  const { body } = request
  if (!body) return null
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  const next = (): Promise<IteratorResult<Uint8Array>> =>
    (reader ??= body.getReader()).read().catch(cutShort) as Promise<IteratorResult<Uint8Array>>
  const chunks = {
    [Symbol.asyncIterator]: () => ({ next }),
    cancel: (reason: unknown) => (reader ?? body).cancel(reason),
  }
  return toBodySource(chunks, statedLength(request.headers))
}
