import type { BodySource } from '@tenon/message-interface'

/**
 * For adapters: the chunks of a body that must be `length` bytes long, or else throws. The last is held
 * back until the body has ended, so that one which is too long never looks whole to a client.
 */
export async function* exactChunks(body: BodySource, length: number): AsyncIterable<Uint8Array> {
  let seen = 0
  let last: Uint8Array | undefined
  for await (const chunk of body) {
    seen += chunk.length
    if (seen > length) throw new Error(`The body is longer than its stated ${length} bytes`)
    if (seen < length) yield chunk
    else last ??= chunk
  }
  if (seen < length) throw new Error(`The body ended after ${seen} of its stated ${length} bytes`)
  if (last !== undefined) yield last
}
