import type { Body, BodySource } from '@tenon/message-interface'

export const encode = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(text)

export const isStream = (body: Body): body is BodySource =>
  typeof body === 'object' && body !== null && !ArrayBuffer.isView(body)

export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    whole.set(chunk, offset)
    offset += chunk.length
  }
  return whole
}

export async function bytesOf(body: Body): Promise<Uint8Array<ArrayBuffer>> {
  if (body === null || typeof body === 'string') return encode(body ?? '')
  if (!isStream(body)) return new Uint8Array(body)
  const chunks: Uint8Array[] = []
  for await (const chunk of body) chunks.push(chunk)
  return concat(chunks)
}

export const textOf = async (body: Body): Promise<string> =>
  new TextDecoder('utf-8', { ignoreBOM: true }).decode(await bytesOf(body))

/** Every byte value, in an order that shows a chunk that is lost, repeated or misplaced. */
export function sampleBytes(length: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(length)
  for (let index = 0; index < length; index++) bytes[index] = (index + (index >> 8) * 7) % 256
  return bytes
}

/** A streamed body that tells what became of it. An `Error` among the chunks is thrown. */
export class WatchedBody implements BodySource {
  readonly size: number | undefined
  state: 'untouched' | 'reading' | 'ended' | 'failed' | 'cancelled' = 'untouched'
  readonly #chunks: (string | Uint8Array | Error)[]

  constructor(chunks: readonly (string | Uint8Array | Error)[], size?: number) {
    this.#chunks = [...chunks]
    this.size = size
  }

  /** Whether its holder has done what it owes. */
  get isReleased(): boolean {
    return this.state !== 'untouched' && this.state !== 'reading'
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    if (this.state !== 'untouched') throw new TypeError(`This body is ${this.state} already`)
    this.state = 'reading'
    return {
      next: async () => this.#next(),
      return: async () => {
        this.cancel()
        return { done: true, value: undefined }
      },
    }
  }

  cancel(): void {
    if (!this.isReleased) this.state = 'cancelled'
  }

  #next(): IteratorResult<Uint8Array> {
    if (this.state === 'cancelled') throw new Error('This body was cancelled')
    const chunk = this.#chunks.shift()
    if (chunk instanceof Error) {
      this.state = 'failed'
      throw chunk
    }
    if (chunk !== undefined) return { value: typeof chunk === 'string' ? encode(chunk) : chunk }
    this.state = 'ended'
    return { done: true, value: undefined }
  }
}
