import type { Socket } from 'node:net'
import { receivedHeaders } from '@tenon/message/adapter'
import { onAbort, statedLength } from '@tenon/message/middleware'
import type { ContextInterface, HeadersInterface } from '@tenon/message-interface'
import type { Dispatcher } from 'undici'
import type { Connection } from './connection.ts'
import { Download, type Tap } from './download.ts'
import { OriginFailure } from './failure.ts'
import { isChunked } from './framing.ts'
import type { OriginPool } from './origin-pool.ts'
import { renamedContinue } from './response-head.ts'
import { Upload } from './upload.ts'

/** A request as it goes to an origin. */
export interface Call {
  readonly method: string
  readonly path: string
  readonly headers: string[]
  readonly body: string | Uint8Array | Upload | null
  /** That of the client, whose leaving ends the call. */
  readonly context?: ContextInterface
  /** The protocols to ask for. */
  readonly upgrade?: string | undefined
  readonly onInterim?: (status: number, headers: HeadersInterface) => void
}

/** An origin's response. */
export interface Answer {
  readonly status: number
  readonly headers: HeadersInterface
  readonly body: Download | null
  /** The connection, after a 101. */
  readonly socket?: Socket
  /** Filled in when the body ends. */
  trailers?: HeadersInterface
}

export const idempotentMethods: ReadonlySet<string> = new Set(
  'GET HEAD OPTIONS TRACE PUT DELETE QUERY'.split(' '),
)

/** Each one restarts the wait for the headers. */
const maxInterimResponses = 100

const toHeaders = (raw: readonly (Buffer | string)[]): HeadersInterface =>
  receivedHeaders(raw.map((item) => item.toString('latin1')))

/** One request and its response, as undici's handler. It gives the connection back when both are over. */
class Exchange implements Dispatcher.DispatchHandler, Tap {
  readonly #call: Call
  readonly #pool: OriginPool
  readonly #connection: Connection
  readonly #resolve: (answer: Answer) => void
  readonly #reject: (error: unknown) => void
  #answer: Answer | undefined
  /** Set once the request is being written. */
  #abort: ((error: Error) => void) | undefined
  #resume: (() => void) | undefined
  #stopWatching: (() => void) | undefined
  #isAborted = false
  #isOver = false
  #isRetry = false
  #endsAtClose = false
  #interimCount = 0

  constructor(
    call: Call,
    pool: OriginPool,
    connection: Connection,
    resolve: (answer: Answer) => void,
    reject: (error: unknown) => void,
  ) {
    this.#call = call
    this.#pool = pool
    this.#connection = connection
    this.#resolve = resolve
    this.#reject = reject
  }

  start(): void {
    const { context } = this.#call
    this.#stopWatching = context && onAbort(context, (reason) => this.abort(reason))
    this.#dispatch()
  }

  #dispatch(): void {
    const { method, path, headers, body, upgrade } = this.#call
    // undici takes any async iterable as a body. It reconnects when the server's name seems to change.
    const options = { method, path, headers, body, upgrade, servername: 'origin' }
    this.#connection.client.dispatch(options as Dispatcher.DispatchOptions, this)
  }

  abort(reason: unknown): void {
    if (this.#isOver) return
    this.#isAborted = true
    this.#reject(reason)
    this.#abort?.(reason as Error)
  }

  resume(): void {
    if (!this.#isOver) this.#resume?.()
  }

  onConnect(abort: (error?: Error) => void): void {
    this.#abort = abort
    if (this.#isAborted) abort()
    else this.#connection.beginRequest()
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void): boolean {
    const headers = toHeaders(raw)
    if (status < 200) {
      if (++this.#interimCount > maxInterimResponses) {
        throw new Error(`The origin sent more than ${maxInterimResponses} interim responses`)
      }
      if (status !== renamedContinue) this.#call.onInterim?.(status, headers)
      return true
    }
    let body = null
    if (this.#call.method !== 'HEAD' && status !== 204 && status !== 304) {
      body = new Download(statedLength(headers), this)
      this.#endsAtClose = !isChunked(headers, this.#connection.isHttp10) && body.size === undefined
    }
    this.#resume = resume
    this.#answer = { status, headers, body }
    // A reset is likely to follow a refused upload. Wait and see, so that it cannot cut off the status.
    const isRefusal = status >= 400 && this.#call.body !== null
    if (!(isRefusal && this.#endsAtClose)) this.#resolve(this.#answer)
    return true
  }

  onUpgrade(status: number, raw: Buffer[] | string[] | null): void {
    const socket = this.#connection.handOver()
    this.#answer = { status, headers: toHeaders(raw ?? []), body: null, socket }
    this.#finish()
  }

  onData(chunk: Buffer): boolean {
    const answer = this.#answer!
    if (answer.body?.push(chunk) !== false) return true
    this.#resolve(answer)
    return false
  }

  onComplete(trailers: string[] | null): void {
    const answer = this.#answer!
    if (trailers?.length) answer.trailers = toHeaders(trailers)
    // RFC 9112, section 8: such a body is whole only if the connection closed without an error.
    if (this.#endsAtClose && this.#connection.wasReset) {
      answer.body!.fail(new Error('The origin reset the connection before the end of the body'))
    } else answer.body?.end()
    this.#connection.endRequest()
    this.#finish()
  }

  onError(error: Error): void {
    if (this.#isOver) return
    if (this.#answer !== undefined) {
      // With no body, this is undici's complaint about a 304 that states a length, which is legal.
      this.#answer.body?.fail(error)
      return this.#finish()
    }
    const blamed = this.#blame(error)
    if (blamed === undefined) {
      this.#isRetry = true
      this.#abort = undefined
      return queueMicrotask(() => this.#dispatch())
    }
    this.#reject(blamed)
    this.#finish()
  }

  /** The error to fail with, or nothing if the request should go out again on a new socket. */
  #blame(error: NodeJS.ErrnoException): Error | undefined {
    const connection = this.#connection
    const { method, body } = this.#call
    const upload = body instanceof Upload ? body : undefined
    const isOurs = error.code === 'UND_ERR_INVALID_ARG' || connection.client.destroyed
    if (isOurs || this.#isAborted || upload?.hasFailed) return error

    const wasSent = this.#abort !== undefined
    const isSilent = !wasSent || !connection.hasAnswer
    const canRepeat =
      isSilent && (!wasSent || idempotentMethods.has(method)) && (upload?.rewind() ?? true)
    const failure = new OriginFailure(error, { canRepeat, wasSent })
    const isStale = wasSent
      ? connection.wasKept && isSilent && !failure.isSlow
      : !connection.isConnectError(error)
    if (!isStale) return failure
    // Any origin may close a kept connection, so this says nothing about its health.
    return canRepeat && !this.#isRetry ? undefined : error
  }

  #finish(): void {
    this.#isOver = true
    const { body } = this.#call
    this.#stopWatching?.()
    this.#pool.release(this.#connection)
    if (this.#answer === undefined) return
    this.#resolve(this.#answer)
    if (body instanceof Upload) body.cancel()
  }
}

/** Sends a request, and again if a kept connection dies before any answer and that is safe. */
export function exchange(pool: OriginPool, call: Call): Promise<Answer> {
  const start = (connection: Connection): Promise<Answer> =>
    new Promise((resolve, reject) => new Exchange(call, pool, connection, resolve, reject).start())
  const connection = pool.take()
  return connection ? start(connection) : pool.wait(call.context?.signal).then(start)
}
