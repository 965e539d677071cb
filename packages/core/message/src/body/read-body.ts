import type { Body } from '@tenon/message-interface'
import { cancelBody } from './body.ts'
import { BodyBuffer } from './body-buffer.ts'

/**
 * Any body as bytes. One over `limit` (none by default) is cancelled, and rejects with a 413. For a
 * request prefer `request.bytes()`, which can be called again.
 */
export async function readBody(
  body: Body,
  { limit = Infinity }: { readonly limit?: number | undefined } = {},
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return await new BodyBuffer(body).read(limit)
  } catch (error) {
    cancelBody(body, error)
    throw error
  }
}
