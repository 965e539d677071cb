import type { BodySource } from '@tenon/message-interface'

/**
 * For adapters: the chunks of a body that must be `length` bytes long, or else throws. The last is held
 * back until the body has ended, so that one which is too long never looks whole to a client.
 */
export async function* exactChunks(body: BodySource, length: number): AsyncIterable<Uint8Array> {
  const wrongLength = (how: string): Error =>
    new Error(`The body ${how} its stated ${length} bytes`)
  let seen = 0
  let last: Uint8Array | undefined
  for await (const chunk of body) {
    seen += chunk.length
    if (seen > length) throw wrongLength('is longer than')
    if (seen < length) yield chunk
    else last ??= chunk
  }
  if (seen < length) throw wrongLength(`ended after ${seen} of`)
  if (last) yield last
}
