import type { Awaitable } from './awaitable.ts'

/**
 * The content of a message: nothing, text (sent as UTF-8), bytes, or a stream.
 *
 * The first three can be read any number of times. Nobody changes the bytes after handing them over.
 */
export type Body = null | string | Uint8Array | BodySource

/**
 * A body that arrives in chunks and can be read once.
 *
 * Whoever holds it owes one of three things: read it to its end, pass it on, or cancel it. Leaving
 * a `for await` loop early counts as cancelling.
 *
 * The implementer produces a chunk only when asked, never reuses a chunk's memory, and rejects the
 * read when the content is cut short, so that a normal end always means a whole body.
 */
export interface BodySource extends AsyncIterable<Uint8Array> {
  /** The exact length in bytes, where it is known in advance. */
  readonly size?: number | undefined

  /**
   * Says that no more will be read.
   *
   * The caller may do so at any time, any number of times: before the first read, while a read is
   * waiting, or after the end. The implementer releases what it holds (a file, a socket, a timer).
   */
  cancel(reason?: unknown): Awaitable<void>
}
