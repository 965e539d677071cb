import type { Body, BodySource } from '@tenon/message-interface'
import { bytesOf, concat, isStream } from '../kit/bodies.ts'

/** An `HttpErrorInterface` by shape alone. */
export const refusal = (status: number, message: string, cause?: unknown): Error =>
  Object.assign(new Error(message, { cause }), { status })

/** A request's body, shared by its copies: buffered by `read`, or streamed once through `body`. */
export class Content {
  #view: BodySource | undefined
  #whole: Uint8Array | undefined
  readonly #source: Body
  readonly #chunks: Uint8Array[] = []
  #iterator: AsyncIterator<Uint8Array> | undefined
  #length = 0
  #ended = false
  #failure: Error | undefined
  #queue: Promise<unknown> = Promise.resolve()

  constructor(source: Body) {
    this.#source = source
  }

  get body(): Body {
    const source = this.#source
    if (!isStream(source)) return source
    if (this.#ended) return (this.#whole ??= concat(this.#chunks))
    const cancel = (reason?: unknown): ReturnType<BodySource['cancel']> => {
      this.#failure ??= new TypeError('The body was cancelled')
      return source.cancel(reason)
    }
    return (this.#view ??= {
      size: source.size,
      cancel,
      [Symbol.asyncIterator]: () => this.#stream(source),
    })
  }

  read(limit: number): Promise<Uint8Array<ArrayBuffer>> {
    const reading = this.#queue.then(async () => {
      const source = this.#source
      const tooLarge = (): Error => refusal(413, `The body is over ${limit} bytes`)
      if (isStream(source) && (source.size ?? 0) > limit) throw tooLarge()
      const bytes = isStream(source) ? await this.#fill(source, limit) : await bytesOf(source)
      if (bytes.length > limit) throw tooLarge()
      return bytes
    })
    this.#queue = reading.catch(() => {})
    return reading
  }

  async #fill(source: BodySource, limit: number): Promise<Uint8Array<ArrayBuffer>> {
    while (!this.#ended && this.#length <= limit) {
      if (this.#failure) throw this.#failure
      try {
        const { done, value } = await (this.#iterator ??= source[Symbol.asyncIterator]()).next()
        if (done) this.#ended = true
        else this.#length += this.#chunks[this.#chunks.push(value) - 1]!.length
      } catch (error) {
        // Only the source knows whether the client is at fault.
        this.#failure = error as Error
      }
    }
    return concat(this.#chunks)
  }

  async *#stream(source: BodySource): AsyncGenerator<Uint8Array> {
    if (this.#ended) return yield* this.#chunks
    if (this.#failure) throw this.#failure
    this.#failure = new TypeError('The body was read as a stream')
    const rest = (this.#iterator ??= source[Symbol.asyncIterator]())
    try {
      yield* this.#chunks
      for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value
    } finally {
      await source.cancel()
    }
  }
}
