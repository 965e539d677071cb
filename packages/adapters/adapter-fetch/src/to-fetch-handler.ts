import { checkOptions } from '@tenon/errors/options'
import type { HandlerFunction, HandlerInterface } from '@tenon/handler-interface'
import type { LoggerInterface } from '@tenon/logger-interface'
import { failureResponse, replacementResponse, toHeadResponse } from '@tenon/message/adapter'
import { errorResponse, handleOrRecover, toHandler } from '@tenon/message/framework'
import {
  cancelBody,
  isBodySource,
  isPromise,
  statedLength,
  upgradeKey,
} from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { type ExecutionContext, FetchContext } from './context.ts'
import { allowsBody, contentLength, fromFetchRequest, toFetchResponse } from './conversions.ts'
import { isOnWorkers } from './peer.ts'
import { watchBody } from './watch-body.ts'

/** What Bun, Deno and Workers call. The second argument becomes the context's `platform`. */
export type FetchHandler = (
  request: Request,
  platform?: unknown,
  execution?: ExecutionContext,
) => Awaitable<Response>

/** Options of {@link toFetchHandler}. */
export interface FetchHandlerOptions {
  /** Gets the failures that nothing else caught. By default they go to standard error. */
  readonly logger?: LoggerInterface | undefined
}

/** Only an answer to HEAD, or a 304, may state the length of a body that it does not have. */
function withoutStaleLength(response: ResponseInterface): ResponseInterface {
  const { body, status, headers } = response
  const stale = body === null && status !== 304 && headers.has(contentLength)
  return stale ? response.withHeader(contentLength, '0') : response
}

function send(
  answer: ResponseInterface,
  request: RequestInterface,
  context: FetchContext,
): Response {
  try {
    if (answer.status === 101) return context.upgrade(answer)
    const response = request.method === 'HEAD' ? toHeadResponse(answer) : withoutStaleLength(answer)
    const body = allowsBody(response.status) ? response.body : null
    if (isBodySource(body)) {
      const length = body.size ?? statedLength(response.headers)
      return toFetchResponse(response.withBody(watchBody(body, length, context)))
    }
    const native = toFetchResponse(response)
    context.finishWhole(body)
    return native
  } catch (error) {
    const replacement = replacementResponse(error, request.context)
    context.finish({ aborted: true, bytesSent: 0, error, replacementStatus: replacement.status })
    cancelBody(answer.body, error)
    return toFetchResponse(replacement)
  }
}

/**
 * A handler as the `fetch` function of Bun, Deno and Workers. It throws at once if the handler's
 * set-up is wrong, and never afterwards.
 *
 * @example
 * ```ts
 * export default { fetch: toFetchHandler(app) }
 * ```
 */
export function toFetchHandler(
  handler: HandlerInterface | HandlerFunction,
  options: FetchHandlerOptions = {},
): FetchHandler {
  checkOptions('toFetchHandler', options, { logger: { methods: ['error'] } })
  const { logger } = options
  const prepared = toHandler(handler)
  prepared.prepare?.()
  const recover = (thrown: unknown, request: RequestInterface): ResponseInterface =>
    failureResponse(thrown, request, logger)

  return (native, platform, execution) => {
    const context = new FetchContext(native, platform, execution, logger)
    let request: RequestInterface
    try {
      request = fromFetchRequest(native, context)
    } catch (error) {
      return toFetchResponse(errorResponse(error))
    }
    if (request.method === 'GET') request = request.withAttribute(upgradeKey, context)
    const response = handleOrRecover(prepared, request, recover)
    if (!isPromise(response)) return send(response, request, context)
    const sent = response.then((ready) => send(ready, request, context))
    // Workers drop a request whose client has left: no `finally` would run, and its locks would stay.
    if (isOnWorkers(native)) execution?.waitUntil(sent)
    return sent
  }
}
