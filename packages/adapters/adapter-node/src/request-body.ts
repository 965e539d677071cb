import { HttpError } from '@tenon/errors'
import type { BodySource } from '@tenon/message-interface'
import { discardBody, linger, maxDiscardBytes } from './discard.ts'
import { replaysBody } from './host-request.ts'
import { isHttp2Request, type NodeRequest, type NodeResponse } from './node-types.ts'
import type { Settings } from './options.ts'
import { onResponseEnd } from './response-end.ts'

type Result = IteratorResult<Uint8Array>

const ended: Result = { done: true, value: undefined }
const idleReaderMs = 1000

const cutShort = (): HttpError =>
  new HttpError(400, 'The connection closed before the whole body arrived')

/** Not Node's own iterator, which destroys the socket when it is left, and the response with it. */
export class RequestBody implements BodySource, AsyncIterator<Uint8Array> {
  readonly size: number | undefined
  readonly #req: NodeRequest
  readonly #res: NodeResponse
  readonly #timeoutMs: number
  readonly #chunks: Uint8Array[] = []
  readonly #awaitsContinue: boolean
  /** At 0 the body is whole, some ticks before Node says so. */
  #bytesToCome: number
  #listening = false
  #ended = false
  #reads = 0
  #failure: Error | undefined
  #waiter: { resolve(result: Result): void; reject(error: Error): void } | undefined
  #timer: NodeJS.Timeout | undefined
  #timedOut = false

  constructor(
    req: NodeRequest,
    res: NodeResponse,
    size: number | undefined,
    { bodyTimeoutMs, hosted }: Settings,
    awaitsContinue: boolean,
  ) {
    this.size = size
    this.#req = req
    this.#res = res
    this.#timeoutMs = bodyTimeoutMs
    // A host may state any length, and an HTTP/2 client may reset a stream after its last byte.
    this.#bytesToCome = size === undefined || hosted || isHttp2Request(req) ? Infinity : size
    this.#awaitsContinue = awaitsContinue
  }

  /** Whether the connection should end with the response, rather than wait for the rest. */
  get spoilsConnection(): boolean {
    if (this.#isReadByHost()) return false
    const tooLongToDrop = (this.size ?? 0) > maxDiscardBytes && this.#waiter === undefined
    return !this.#req.complete && (this.#timedOut || tooLongToDrop)
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return this
  }

  next(): Promise<Result> {
    this.#reads++
    if (!this.#listening) this.#listen()
    if (this.#failure !== undefined) return Promise.reject(this.#failure)
    const chunk = this.#chunks.shift()
    if (chunk !== undefined) return Promise.resolve({ value: chunk })
    if (this.#ended) return Promise.resolve(ended)
    this.#req.resume()
    // Most bodies come with their headers, have been given by then, and never need a timer.
    if (this.#timeoutMs > 0) process.nextTick(() => this.#startTimer())
    return new Promise((resolve, reject) => (this.#waiter = { resolve, reject }))
  }

  return(): Promise<Result> {
    this.cancel()
    return Promise.resolve(ended)
  }

  cancel(): void {
    this.#fail(new DOMException('The body was cancelled', 'AbortError'))
  }

  /** Called as the response begins. What is still unread when that ends is dropped. */
  releaseAfterResponse(): void {
    if (this.#ended) return
    const req = this.#req
    if (!isHttp2Request(req) && !req.complete) {
      // Node ends a connection that is not kept alive through this method, which would reset it.
      req.socket.destroySoon = () =>
        req.complete ? req.socket.end(() => req.socket.destroy()) : linger(req)
    }
    // Node drops by itself, and with no bound, the body of a request that nobody has read from.
    req.read(0)
    // A reader needs a turn to ask for its first chunk, or for the one after what it was just given.
    const release = (): void => void setImmediate(() => this.#release(this.#reads))
    if (isHttp2Request(req)) req.stream.once('finish', release)
    else onResponseEnd(this.#res, release)
  }

  /** Work that outlives the response may read on, for as long as it keeps asking. */
  #release(readsBefore: number): void {
    if (this.#ended || this.#isReadByHost()) return
    if (this.#failure === undefined && (this.#waiter !== undefined || this.#reads > readsBefore)) {
      setTimeout(this.#release.bind(this, this.#reads), idleReaderMs).unref()
      return
    }
    this.#fail(
      new Error('The request body was dropped when the response ended; read it before that'),
    )
    discardBody(this.#req)
  }

  /** A host's route behind a bridge may read on after it has answered. */
  #isReadByHost(): boolean {
    const req = this.#req
    return !this.#listening && req.listenerCount('data') + req.listenerCount('readable') > 0
  }

  #listen(): void {
    this.#listening = true
    const req = this.#req
    if (this.#failure !== undefined) return
    if (replaysBody(req)) {
      req.on('data', (chunk: Uint8Array) => this.#receive(chunk))
      req.on('end', () => this.#end())
      return
    }
    if (req.readableDidRead) {
      return this.#fail(
        new Error(
          'The host server has already read the body and kept none of it; mount this before its body parser',
        ),
      )
    }
    if (req.destroyed || req.aborted) return this.#fail(cutShort())
    if (req.readableEnded) return this.#end()
    // Only now, so that a client whose request is refused never sends its body.
    if (this.#awaitsContinue && !this.#res.headersSent) this.#res.writeContinue()
    req.on('data', (chunk: Uint8Array) => this.#receive(chunk))
    req.on('end', () => this.#end())
    req.on('close', () => this.#ended || this.#fail(cutShort()))
  }

  #receive(chunk: Uint8Array): void {
    if (this.#failure !== undefined) return
    this.#bytesToCome -= chunk.length
    this.#ended = this.#bytesToCome === 0
    const waiter = this.#takeWaiter()
    if (waiter !== undefined) return waiter.resolve({ value: chunk })
    this.#chunks.push(chunk)
    if (!this.#ended) this.#req.pause()
  }

  #end(): void {
    if (this.#ended) return
    // An HTTP/2 stream that the client resets ends like any other.
    if (this.#req.aborted) return this.#fail(cutShort())
    this.#ended = true
    this.#takeWaiter()?.resolve(ended)
  }

  #startTimer(): void {
    if (this.#waiter !== undefined)
      this.#timer ??= setTimeout(() => this.#timeOut(), this.#timeoutMs)
  }

  #timeOut(): void {
    this.#timedOut = true
    this.#fail(new HttpError(408, `No more of the body arrived for ${this.#timeoutMs} ms`))
  }

  #fail(error: Error): void {
    if (this.#failure !== undefined) return
    this.#failure = error
    this.#chunks.length = 0
    if (this.#listening && !this.#ended) this.#req.pause()
    this.#takeWaiter()?.reject(error)
  }

  #takeWaiter(): { resolve(result: Result): void; reject(error: Error): void } | undefined {
    const waiter = this.#waiter
    this.#waiter = undefined
    clearTimeout(this.#timer)
    this.#timer = undefined
    return waiter
  }
}
