import type { HandlerFunction, HandlerInterface } from '@tenon/handler-interface'
import type { Awaitable, Body, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import { createForeignRequest } from '../foreign/request.ts'
import { createForeignResponse } from '../foreign/response.ts'
import { bytesOf, isStream } from '../kit/bodies.ts'
import { check, settle } from '../kit/check.ts'
import type { ContractOptions } from '../kit/contract.ts'
import type { Trial } from '../kit/trial.ts'
import { Connection } from './connection.ts'

/** Options of {@link middlewareContract}. */
export interface MiddlewareContractOptions<Made> extends ContractOptions<Made> {
  /**
   * Turns the suite's GET request into one that the middleware acts on and passes inward: it adds
   * credentials, an `Origin` or a body, say. It keeps the query, which tells requests apart.
   */
  readonly request?: ((request: RequestInterface) => Awaitable<RequestInterface>) | undefined
  /** Turns the suite's response into one that the middleware acts on. It keeps the body. */
  readonly response?: ((response: ResponseInterface) => ResponseInterface) | undefined
}

/** One request, before it is sent. */
export interface Visit {
  /** Found in this request and its response, and in no other. */
  readonly mark: string
  readonly request: RequestInterface
  readonly connection: Connection
}

/** What came of a visit. Without a response, the middleware threw `error`; with one, the body did. */
export interface Result {
  readonly response?: ResponseInterface
  readonly bytes?: Uint8Array
  readonly error?: unknown
}

export type Reader = (body: Body) => Promise<Uint8Array | undefined>

export const markKey: symbol = Symbol('mark')

class Next implements HandlerInterface {
  readonly #answer: HandlerFunction

  constructor(answer: HandlerFunction) {
    this.#answer = answer
  }

  // Fails unless it is called as a method.
  handle(request: RequestInterface): Awaitable<ResponseInterface> {
    return this.#answer(request)
  }
}

/** Sends requests through a middleware as an adapter would, in foreign messages. */
export class Stage {
  readonly middleware: MiddlewareInterface
  readonly #options: MiddlewareContractOptions<never>
  readonly #trial: Trial
  #visits = 0

  constructor(
    middleware: MiddlewareInterface,
    options: MiddlewareContractOptions<never>,
    trial: Trial,
  ) {
    this.middleware = middleware
    this.#options = options
    this.#trial = trial
  }

  async visit(change = (request: RequestInterface): RequestInterface => request): Promise<Visit> {
    const mark = `${this.#trial.id}-${++this.#visits}-mark`
    const connection = new Connection()
    const plain = createForeignRequest(`http://localhost/conformance?mark=${mark}`, {
      headers: { host: 'localhost', accept: '*/*', 'x-request-id': mark },
      context: connection.context,
    }).withAttribute(markKey, mark)
    return { mark, connection, request: change((await this.#options.request?.(plain)) ?? plain) }
  }

  response(body: Body, status = 200): ResponseInterface {
    const headers = { 'content-type': 'text/plain; charset=utf-8', etag: '"1"' }
    const plain = createForeignResponse(body, { status, headers })
    return this.#options.response?.(plain) ?? plain
  }

  /** `read` gives `undefined` if it has left before the end of the body. */
  async send(visit: Visit, answer: HandlerFunction, read: Reader = bytesOf): Promise<Result> {
    const trial = this.#trial
    const finish = (aborted: boolean, bytesSent = 0, error?: unknown): Promise<void> =>
      trial.within(
        'work given to waitUntil',
        visit.connection.finish({ aborted, bytesSent, error }),
      )
    const processed = await settle(() =>
      trial.within('process', this.middleware.process(visit.request, new Next(answer))),
    )
    if (processed.failed) {
      await finish(false)
      return { error: processed.error }
    }
    const response = processed.value
    const isResponse = typeof (response as Partial<ResponseInterface>)?.withStatus === 'function'
    check(isResponse, 'the result of process', 'a ResponseInterface', response)
    const body = await settle(() => trial.within('reading the body', read(response.body)))
    if (body.failed) {
      await finish(true, 0, body.error)
      return { response, error: body.error }
    }
    await finish(body.value === undefined, body.value?.length)
    return { response, bytes: body.value }
  }
}

/** Reads so many chunks, and then cancels the body. */
export const leaveAfter =
  (chunks: number): Reader =>
  async (body) => {
    if (!isStream(body)) return bytesOf(body)
    const iterator = chunks > 0 ? body[Symbol.asyncIterator]() : undefined
    for (let read = 0; read < chunks; read++) await iterator?.next()
    await body.cancel()
    return undefined
  }
