import type { Body, BodySource } from '@tenon/message-interface'
import { encodeText, isBytes } from './bytes.ts'

/** Whether a body is a stream, which can be read once and must be read or cancelled. */
export function isBodySource(body: Body): body is BodySource {
  return typeof body === 'object' && body !== null && !ArrayBuffer.isView(body)
}

export function checkBody(body: Body): Body {
  if (typeof body === 'string' || body === null || isBytes(body)) return body
  const source = body as Partial<BodySource> | undefined
  if (source?.[Symbol.asyncIterator] && source.cancel && !('getReader' in source)) return body
  // A web stream has the right members, but cannot be cancelled from outside while it is read.
  throw new TypeError(
    'A body is null, a string or a Uint8Array; use toBodySource() for a stream, and json() for data',
  )
}

/** A body's length in bytes, or `undefined` for a stream that does not know it. */
export function bodySize(body: Body): number | undefined {
  if (body === null) return 0
  if (typeof body === 'string') return encodeText(body).length
  return isBodySource(body) ? body.size : body.length
}

export function chunksOf(body: Body): BodySource | Uint8Array[] {
  if (isBodySource(body)) return body
  return body === null ? [] : [typeof body === 'string' ? encodeText(body) : body]
}

/** Lets go of a body that will not be read. Takes any body, and neither waits nor throws. */
export function cancelBody(body: Body, reason?: unknown): void {
  if (!isBodySource(body)) return
  // Nobody wants this body any more, so nobody needs to hear that it failed to close.
  const cancel = async (): Promise<void> => body.cancel(reason)
  cancel().catch(() => {})
}
