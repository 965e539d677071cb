import { HttpError } from '@tenon/errors'
import type { Body, BodySource } from '@tenon/message-interface'
import { quote } from '../quote.ts'
import { isBodySource } from './body.ts'
import { type Bytes, encodeText, joinBytes } from './bytes.ts'

export const defaultBodyLimit = 1024 * 1024

export function checkLimit(limit: number): number {
  if (typeof limit === 'number' && limit >= 0) return limit
  throw new RangeError(`A body limit is a number of bytes; got ${quote(limit)}`)
}

export const bodyTooLarge = (limit: number): HttpError =>
  new HttpError(413, `The body is larger than the limit of ${limit} bytes`)

/**
 * The body that all copies of a request share. It keeps what it has read, so that the body can be
 * read again, with a higher limit too, or be streamed from its start.
 */
export class BodyBuffer {
  readonly #original: Body
  #whole: Bytes | undefined
  readonly #chunks: Uint8Array[] = []
  #size = 0
  #iterator: AsyncIterator<Uint8Array> | undefined
  /** The read under way. A failed one stays, so that every later reader fails in the same way. */
  #pulling: Promise<void> | undefined
  #view: BodySource | undefined
  #streamed = false

  constructor(body: Body) {
    this.#original = body
  }

  get body(): Body {
    const body = this.#original
    if (!isBodySource(body)) return body
    return this.#whole ?? (this.#view ??= this.#createView(body))
  }

  /** `most` is what is really accepted, where the limit holds for what the bytes decode to. */
  async read(limit: number, most = limit): Promise<Bytes> {
    checkLimit(limit)
    const body = this.#original
    if (isBodySource(body)) {
      while (!this.#whole && Math.max(body.size ?? 0, this.#size) <= most) {
        this.#refuseIfStreamed()
        await (this.#pulling ??= this.#pull(body))
      }
    } else {
      this.#whole ??= typeof body === 'string' || !body ? encodeText(body ?? '') : (body as Bytes)
    }
    if (this.#whole && this.#whole.length <= most) return this.#whole
    throw bodyTooLarge(limit)
  }

  async #pull(source: BodySource): Promise<void> {
    const { done, value } = await (this.#iterator ??= source[Symbol.asyncIterator]()).next()
    this.#pulling = undefined
    if (done) {
      this.#whole = joinBytes(this.#chunks.splice(0))
    } else {
      this.#chunks.push(value)
      this.#size += value.length
    }
  }

  #refuseIfStreamed(): void {
    if (!this.#streamed) return
    throw new TypeError(
      'request.body was already streamed or cancelled; call bytes() first to read it twice',
    )
  }

  #createView(source: BodySource): BodySource {
    return {
      size: source.size,
      [Symbol.asyncIterator]: () => this.#stream(source),
      cancel: (reason) => {
        this.#streamed = true
        return source.cancel(reason)
      },
    }
  }

  async *#stream(source: BodySource): AsyncGenerator<Uint8Array> {
    // A buffered read that began first gets to finish.
    while (this.#pulling) await this.#pulling
    if (this.#whole) return yield this.#whole
    this.#refuseIfStreamed()
    this.#streamed = true
    const iterator = (this.#iterator ??= source[Symbol.asyncIterator]())
    let ended = false
    try {
      yield* this.#chunks.splice(0)
      for (let next; !(next = await iterator.next()).done;) yield next.value
      ended = true
    } finally {
      if (!ended) await source.cancel()
    }
  }
}
