import type { Awaitable, Body, BodySource } from '@tenon/message-interface'
import { isBodySource } from './body.ts'
import { encodeText, isBytes } from './bytes.ts'

/** What can be streamed: a web stream, a Node stream, a generator, or any other iterable. */
export type StreamInput =
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>

/** An input once it is opened. */
export interface Producer<T> {
  next(): Awaitable<{ done?: boolean | undefined; value?: T | undefined }>
  stop(reason: unknown): Promise<void>
}

type Openable<T> = ReadableStream<T> | AsyncIterable<T> | Iterable<T>

/**
 * A Node stream that fails while nobody reads it, such as a file that does not open, would end the
 * process. It keeps the error, so a reader that comes later still gets it.
 */
export function holdErrors<Input extends object>(input: Input): Input {
  const emitter = input as { on?: unknown; destroy?: unknown }
  if (typeof emitter.on === 'function' && emitter.destroy) emitter.on('error', () => {})
  return input
}

export function openProducer<T>(input: Openable<T>): Producer<T> {
  if ('getReader' in input) {
    const reader = input.getReader()
    return { next: () => reader.read(), stop: (reason) => reader.cancel(reason) }
  }
  const iterator =
    Symbol.asyncIterator in input ? input[Symbol.asyncIterator]() : input[Symbol.iterator]()
  return {
    next: () => iterator.next(),
    async stop(reason) {
      // `return()` does not reach a generator that is waiting or has not begun; these two do.
      const owner = input as { cancel?(reason: unknown): unknown; destroy?(): unknown }
      const closing = owner.cancel ? owner.cancel(reason) : owner.destroy?.()
      await Promise.all([closing, iterator.return?.()])
    },
  }
}

const ended: IteratorResult<Uint8Array> = { done: true, value: undefined }

class StreamedBody implements BodySource, AsyncIterator<Uint8Array> {
  readonly size: number | undefined
  readonly #input: StreamInput
  #producer: Producer<unknown> | undefined
  #isOpen = true
  #isCancelled = false

  constructor(input: StreamInput, size: number | undefined) {
    this.#input = input
    this.size = size
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    if (this.#producer) {
      throw new TypeError('This streamed body was already read or cancelled; make one per response')
    }
    this.#producer = openProducer(this.#input)
    return this
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    const next = this.#isOpen ? await this.#producer?.next() : undefined
    // A normal end would pass what has been read so far off as the whole body.
    if (this.#isCancelled) throw new DOMException('The body was cancelled', 'AbortError')
    if (!next || next.done) {
      this.#isOpen = false
      return ended
    }
    const { value } = next
    if (isBytes(value)) return { value }
    if (typeof value === 'string') return { value: encodeText(value) }
    await this.cancel()
    throw new TypeError(`A streamed body yields strings or Uint8Arrays; got ${typeof value}`)
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    await this.cancel()
    return ended
  }

  async cancel(reason?: unknown): Promise<void> {
    if (!this.#isOpen) return
    this.#isOpen = false
    this.#isCancelled = true
    // A stream that has failed rejects its cancellation with the error that its reader already got.
    await (this.#producer ??= openProducer(this.#input)).stop(reason).catch(() => {})
  }
}

/**
 * A stream or an iterable as a body. Nothing is read before the body is, strings are sent as UTF-8,
 * and cancelling the body cancels, destroys or returns the input. `size` is its exact length in bytes.
 */
export function toBodySource(input: StreamInput, size?: number): BodySource {
  // An object, and not bytes, which would be iterated as numbers.
  const readable =
    isBodySource(input as Body) &&
    ('getReader' in input || Symbol.asyncIterator in input || Symbol.iterator in input)
  if (!readable) {
    throw new TypeError(
      'Only a stream or an iterable of chunks will do; call a generator function first',
    )
  }
  const ownSize = 'cancel' in input ? (input as Partial<BodySource>).size : undefined
  return new StreamedBody(holdErrors(input), size ?? ownSize)
}
