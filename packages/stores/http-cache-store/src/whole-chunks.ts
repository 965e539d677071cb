import type { BodySource } from '@tenon/message-interface'

/** A body's chunks. Fails if they do not add up to the size that the body states. */
export async function* wholeChunks(body: BodySource): AsyncGenerator<Uint8Array> {
  let size = 0
  for await (const chunk of body) {
    size += chunk.length
    yield chunk
  }
  if (body.size !== undefined && body.size !== size) {
    throw new Error(`The body has ${size} bytes and states ${body.size}, so it is not stored`)
  }
}
