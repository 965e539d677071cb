import type { Writable } from 'node:stream'
import { empty } from '@tenon/message'
import {
  failureResponse,
  receivedRequest,
  replacementResponse,
  strayUpgradeError,
} from '@tenon/message/adapter'
import { errorResponse, handleOrRecover } from '@tenon/message/framework'
import {
  cancelBody,
  isBodySource,
  isPromise,
  statedLength,
  toBodySource,
} from '@tenon/message/middleware'
import type { BodySource, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { NodeContext } from './context.ts'
import { endAtShutdown, isEventStream } from './event-streams.ts'
import { type HeldBody, heldBody, hostedLines, isFromEvent } from './host-request.ts'
import { isHttp2Response, type NodeRequest, type NodeResponse } from './node-types.ts'
import type { Settings } from './options.ts'
import { maxSingleWrite, pump } from './pump.ts'
import { declaredSize, readHeaders, readHost } from './read-request.ts'
import { RequestBody } from './request-body.ts'
import { isClosed, releaseClosed, watchLastWrite } from './response-end.ts'
import { atEndOfTurn, runOverdueTasks } from './turn.ts'
import { writeHead, writeTrailers } from './write-head.ts'

/** The length that a response which is sent without its body should state. */
function lengthWithoutBody(response: ResponseInterface): number | undefined {
  const { status, body } = response
  if (status === 204) return undefined
  if (status === 205) return 0
  if (status === 304 || body === null) return statedLength(response.headers)
  return isBodySource(body)
    ? (body.size ?? statedLength(response.headers))
    : Buffer.byteLength(body)
}

type Answer = (
  request: RequestInterface,
  context: NodeContext,
) => Promise<ResponseInterface | undefined>

/** One request and its response. Whatever fails in here ends this exchange and nothing else. */
export class Exchange {
  readonly #req: NodeRequest
  readonly #res: NodeResponse
  readonly #settings: Settings
  readonly #context: NodeContext
  readonly #isFromEvent: boolean
  readonly #held: HeldBody | undefined
  readonly #body: RequestBody | null
  #request: RequestInterface | undefined

  constructor(req: NodeRequest, res: NodeResponse, settings: Settings, awaitsContinue: boolean) {
    this.#req = req
    this.#res = res
    this.#settings = settings
    this.#context = new NodeContext(req, res, settings)
    this.#isFromEvent = settings.hosted && isFromEvent(req)
    this.#held = settings.hosted ? heldBody(req, this.#isFromEvent) : undefined
    const size = this.#held === undefined ? declaredSize(req) : 0
    this.#body = size === 0 ? null : new RequestBody(req, res, size, settings, awaitsContinue)
  }

  /** `answer` stands in for the handler. It gives nothing once the connection has been handed over. */
  run(answer?: Answer): void {
    runOverdueTasks(this.#context.startedAt)
    const req = this.#req
    const { method = 'GET', url: target = '' } = req
    // This asks about the server as a whole, and has no path to give a handler.
    if (target === '*' && method === 'OPTIONS') return this.#respond(empty())

    let request: RequestInterface
    try {
      const context = this.#context
      const lines = this.#settings.hosted
        ? hostedLines(req, this.#isFromEvent, this.#held)
        : req.rawHeaders
      const host = readHost(req, lines, context)
      request = this.#request = receivedRequest({
        method,
        host,
        target,
        headers: readHeaders(req, lines),
        body: this.#held?.source ?? this.#body,
        context,
      })
    } catch (error) {
      return this.#respond(errorResponse(error))
    }
    if (answer !== undefined) {
      return void answer(request, this.#context).then(
        (ready) => ready && this.#respond(ready),
        (error: unknown) => this.#fail(error),
      )
    }
    const { handler, logger } = this.#settings
    const response = handleOrRecover(handler, request, (thrown) =>
      failureResponse(thrown, request, logger),
    )
    if (!isPromise(response)) return this.#respond(response)
    response.then(
      (ready) => this.#respond(ready),
      (error: unknown) => this.#fail(error),
    )
  }

  #respond(response: ResponseInterface): void {
    try {
      this.#context.answered()
      if (isClosed(this.#res)) {
        releaseClosed(this.#res)
        return cancelBody(response.body)
      }
      this.#body?.releaseAfterResponse()
      this.#send(response)
    } catch (error) {
      cancelBody(response.body, error)
      this.#fail(error)
    }
  }

  #send(response: ResponseInterface): void {
    const { status, body } = response
    if (status === 101) throw strayUpgradeError()
    if (this.#req.method === 'HEAD' || status === 204 || status === 205 || status === 304) {
      cancelBody(body)
      this.#writeHead(response, lengthWithoutBody(response))
      this.#end()
    } else if (isBodySource(body)) {
      void this.#stream(response, body)
    } else if (response.trailers !== undefined || (body?.length ?? 0) > maxSingleWrite) {
      const bytes = typeof body === 'string' ? Buffer.from(body) : (body ?? new Uint8Array(0))
      void this.#stream(response, toBodySource([bytes], bytes.length))
    } else {
      const length = body === null ? 0 : Buffer.byteLength(body)
      this.#writeHead(response, length)
      this.#context.bytesSent = length
      // Node encodes the headers along with a string, and theirs is Latin-1, which fits ASCII only.
      this.#end(typeof body === 'string' && length > body.length ? Buffer.from(body) : (body ?? ''))
    }
  }

  async #stream(response: ResponseInterface, body: BodySource): Promise<void> {
    const res = this.#res
    const context = this.#context
    const { signal } = context
    const { trailers } = response
    const length = body.size ?? statedLength(response.headers)
    const begin = (): void => {
      // Only a chunked HTTP/1.1 body can be followed by trailers.
      if (!res.headersSent) this.#writeHead(response, trailers ? undefined : length)
    }
    // The headers go with the first chunk if that is at hand, and else without waiting for it.
    const flush = setImmediate(() => {
      try {
        if (res.headersSent || isClosed(res)) return
        begin()
        if (!isHttp2Response(res)) res.write(new Uint8Array(0))
      } catch (error) {
        this.#fail(error)
      }
    })
    const cancel = (): void => cancelBody(body, signal.reason)
    signal.addEventListener('abort', cancel)
    if (length === undefined && isEventStream(response)) {
      endAtShutdown(response, this.#settings.shutdown, res, context, begin)
    }
    try {
      const onChunk = (bytes: number): void => {
        begin()
        context.bytesSent += bytes
      }
      await pump(body, { res, length, signal, timeoutMs: this.#settings.sendTimeoutMs, onChunk })
      if (signal.aborted || isClosed(res)) return
      begin()
      if (trailers) writeTrailers(res, await trailers())
      this.#end()
    } catch (error) {
      if (!isClosed(res) && !res.writableEnded) this.#fail(error)
    } finally {
      clearImmediate(flush)
    }
  }

  #writeHead(response: ResponseInterface, length: number | undefined): void {
    const { shutdown, hosted } = this.#settings
    const canChunk = this.#req.httpVersion !== '1.0' && !this.#isFromEvent
    const framing = {
      length,
      trailers: response.trailers !== undefined && length === undefined && canChunk,
      close: shutdown.hasBegun || this.#body?.spoilsConnection === true,
    }
    writeHead(this.#res, response.status, response.headers, framing, hosted)
  }

  #end(last: string | Uint8Array = ''): void {
    this.#context.sent()
    const output: Writable = this.#res
    const { socket } = this.#res
    if (
      last.length === 0 ||
      socket === null ||
      this.#settings.hosted ||
      isHttp2Response(this.#res)
    ) {
      output.end(last, 'latin1')
      if (isHttp2Response(this.#res)) watchLastWrite(this.#res, this.#settings.sendTimeoutMs)
      return
    }
    // Not `end(last)`, which adds an empty second write and so takes the slower vectored path.
    socket.cork()
    output.write(last, 'latin1')
    atEndOfTurn(() => {
      socket.uncork()
      output.end()
    })
  }

  /** A response that has not begun is replaced. One that has is cut off, so it cannot look whole. */
  #fail(error: unknown): void {
    const res = this.#res
    const context = this.#request?.context ?? this.#context
    const replacement = res.headersSent ? undefined : replacementResponse(error, context)
    this.#context.answered()
    this.#context.failed(error, replacement?.status)
    try {
      if (replacement) return this.#send(replacement)
    } catch {
      // Not even an error can be sent.
    }
    // A turn later, when what was written before the failure has left.
    setImmediate(() => {
      const failure = new Error('The response failed')
      res.destroy(failure)
      // There is no connection to cut. Such a host waits for `finish` or `error`, and for nothing else.
      if (this.#isFromEvent && res.listenerCount('error') > 0) res.emit('error', failure)
    })
  }
}
