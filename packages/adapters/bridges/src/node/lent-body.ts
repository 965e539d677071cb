import type { IncomingMessage } from 'node:http'
import type { Http2ServerRequest } from 'node:http2'
import { HttpError } from '@tenon/errors'
import type { BodySource } from '@tenon/message-interface'

/** What a middleware may read of a body that the host is to read again. */
const maxKeptBytes = 16 * 1024 * 1024

const events = ['readable', 'end', 'close']

export function isReadByHost(req: IncomingMessage): boolean {
  return req.readableEnded || req.listenerCount('data') > 0
}

/**
 * A request's body, read so that its stream never ends: it asks for no more than is there. What it
 * took can then be put back, and the host's own parser finds the stream as it was.
 */
export class LentBody implements BodySource {
  readonly size: number | undefined
  readonly #req: IncomingMessage
  /** `undefined` where nothing is to be put back, or too much. */
  #kept: Buffer[] | undefined
  #taken = 0
  #stopped: Error | undefined
  #wake: (() => void) | undefined

  constructor(req: IncomingMessage, size: number | undefined, keeps: boolean) {
    this.#req = req
    this.size = size
    this.#kept = keeps ? [] : undefined
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    const req = this.#req
    for (;;) {
      if (this.#stopped !== undefined) throw this.#stopped
      if (req.readableLength > 0) yield this.#take()
      else if (this.#hasArrived()) return
      else if (req.destroyed || req.aborted) {
        throw new HttpError(400, 'The connection closed before the whole body arrived')
      } else await this.#change()
    }
  }

  cancel(): void {
    this.#stop(new DOMException('The body was cancelled', 'AbortError'))
  }

  /** Leaves the stream to the host, from its start. */
  giveBack(): void {
    this.#handOver()
    if (this.#kept === undefined) {
      const message = `A middleware read more than the ${maxKeptBytes} bytes of a body that can be passed on`
      throw new HttpError(413, message)
    }
    if (this.#taken > 0) this.#req.unshift(Buffer.concat(this.#kept.splice(0)))
  }

  /** Leaves the stream to the host, with other content. */
  async replace(bytes: Uint8Array): Promise<void> {
    this.#kept = this.#stopped = undefined
    const rest = this[Symbol.asyncIterator]()
    while (!(await rest.next()).done);
    this.#handOver()
    this.#req.unshift(bytes)
  }

  #take(): Buffer {
    const chunk = this.#req.read(this.#req.readableLength) as Buffer
    this.#taken += chunk.length
    if (this.#taken > maxKeptBytes) this.#kept = undefined
    this.#kept?.push(chunk)
    return chunk
  }

  #hasArrived(): boolean {
    const req = this.#req
    if (this.size !== undefined) return this.#taken >= this.size
    if (req.httpVersionMajor < 2) return req.complete
    return !req.aborted && (req as unknown as Http2ServerRequest).stream.readableEnded
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (this.#wake = (): void => {
        for (const event of events) this.#req.off(event, wake)
        this.#wake = undefined
        // Node takes a tick to notice that the listener has gone, and a new one would not be heard.
        process.nextTick(resolve)
      })
      for (const event of events) this.#req.on(event, wake)
    })
  }

  #handOver(): void {
    this.#stop(new Error("The body has gone on to the host's routes; read it before next.handle()"))
  }

  #stop(reason: Error): void {
    this.#stopped = reason
    this.#wake?.()
  }
}
