import { watchRequest } from '#development'
import { describeError, HttpError, isDisconnect } from '@tenon/errors'
import { checkOptions } from '@tenon/errors/options'
import type { HandlerInterface } from '@tenon/handler-interface'
import type { LoggerInterface } from '@tenon/logger-interface'
import { failureResponse } from '@tenon/message/adapter'
import {
  checkCallable,
  type ErrorFormat,
  type ErrorFormatter,
  type ErrorPolicy,
  handleOrRecover,
  logFailure,
  toResponse,
  withErrorPolicy,
} from '@tenon/message/framework'
import { isPromise, judgeError } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { ApiDescription, PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { defaultResponse } from './default-response.ts'
import { type ErrorClass, type ErrorResponder, Responders } from './responders.ts'

/** Options of {@link errorHandler}. */
export interface ErrorHandlerOptions {
  /** Gets unexpected errors, unless the request has a logger of its own. By default standard error. */
  readonly logger?: LoggerInterface | undefined
  /** Shows the client the message, stack and causes of an unexpected error. Default `false`. */
  readonly isDevelopment?: boolean | undefined
  /**
   * Whether a thrown error that has a `status` and no `expose`, as an API client's may, gets that
   * status. With `false` it is a 500. Default: as an error handler further out says, or else `true`.
   */
  readonly trustForeignErrors?: boolean | undefined
  /**
   * One format for every error response, such as `problemDetails()`. Default: as an error handler further out says, or else
   * `{ error, data }` and a page for browsers.
   */
  readonly errorFormat?: ErrorFormat | ErrorFormatter | undefined
}

/** A middleware that turns whatever is thrown further in into a response. */
export interface ErrorHandler extends PrioritizedMiddlewareInterface {
  /**
   * Says how to answer errors of a class. The most specific class wins, then its parents;
   * `UnexpectedError` catches what is no HTTP error, and `Error` catches all.
   */
  onError<Thrown>(errorClass: ErrorClass<Thrown>, respond: ErrorResponder<Thrown>): this

  /** The response for an error that was not thrown but could have been. It never throws. */
  respond(error: unknown, request: RequestInterface): Awaitable<ResponseInterface>

  /**
   * The request as `process` hands it on. A framework calls this before any middleware, so that those
   * outside the error handler follow its options too.
   */
  prepareRequest?(request: RequestInterface): RequestInterface
}

/** A responder's result with the error's status and headers, unless it chose others. */
function toErrorResponse(result: unknown, httpError: unknown): ResponseInterface {
  const { status, headers } = describeError(httpError)
  const response = toResponse(result, 'An error responder', status)
  if (headers === undefined || status !== response.status) return response
  return response.withHeaders(headers).withHeaders(response.headers)
}

/** A throw skips the middleware that would have marked the response as one user's. */
function uncached(response: ResponseInterface): ResponseInterface {
  return response.headers.has('cache-control')
    ? response
    : response.withHeader('cache-control', 'no-store')
}

class ErrorMiddleware implements ErrorHandler {
  readonly name = 'error-handler'
  readonly priority = 100
  readonly answersErrors = true
  readonly apiDescription: ApiDescription | undefined
  readonly #responders = new Responders()
  readonly #options: ErrorHandlerOptions
  readonly #policy: ErrorPolicy | undefined

  constructor(options: ErrorHandlerOptions) {
    const { trustForeignErrors, errorFormat: given, logger } = options
    const errorFormat = typeof given === 'function' ? { format: given } : given
    this.#options = options
    const hasPolicy = trustForeignErrors !== undefined || errorFormat !== undefined
    this.#policy = hasPolicy ? { trustForeignErrors, errorFormat, logger } : undefined
    this.apiDescription = errorFormat && {
      errorFormat: { mediaType: errorFormat.mediaType, schema: errorFormat.schema },
      validationStatus: errorFormat.validationStatus,
    }
  }

  onError<Thrown>(errorClass: ErrorClass<Thrown>, respond: ErrorResponder<Thrown>): this {
    checkCallable('An error responder', respond)
    this.#responders.add(errorClass, respond as ErrorResponder<unknown>)
    return this
  }

  process(request: RequestInterface, next: HandlerInterface): Awaitable<ResponseInterface> {
    return handleOrRecover(next, this.prepareRequest(request), this.respond)
  }

  readonly respond = (thrown: unknown, given: RequestInterface): Awaitable<ResponseInterface> => {
    const request = this.prepareRequest(given)
    const { logger, isDevelopment = false } = this.#options
    if (isDisconnect(thrown, request.context.signal))
      return failureResponse(thrown, request, logger)
    try {
      const { httpError, isRoutine } = judgeError(thrown, request)
      const choice = this.#responders.choose(thrown, httpError)
      const expected = choice?.specific === true || isRoutine
      const logged = (response: ResponseInterface): ResponseInterface => {
        if (!expected || response.status >= 500) logFailure(thrown, request, logger)
        return uncached(response)
      }
      if (choice === undefined)
        return logged(defaultResponse(httpError, thrown, request, isDevelopment))

      const finish = (result: unknown): ResponseInterface =>
        logged(toErrorResponse(result, httpError))
      const result = choice.respond(choice.error, request)
      if (!isPromise<unknown>(result)) return finish(result)
      return result.then(finish).catch((second: unknown) => this.#giveUp(thrown, second, request))
    } catch (second) {
      return this.#giveUp(thrown, second, request)
    }
  }

  prepareRequest(given: RequestInterface): RequestInterface {
    const request = this.#options.isDevelopment ? watchRequest(given) : given
    return this.#policy === undefined ? request : withErrorPolicy(request, this.#policy)
  }

  #giveUp(first: unknown, second: unknown, request: RequestInterface): ResponseInterface {
    const { logger, isDevelopment = false } = this.#options
    logFailure(first, request, logger)
    if (second !== first) logFailure(second, request, logger)
    // Its own status, so that an HTTP error among the causes cannot soften it.
    const failure = new HttpError(500, 'Answering an error failed', undefined, {
      cause: second,
      expose: false,
    })
    return uncached(defaultResponse(failure, failure, request, isDevelopment))
  }
}

/**
 * Catches what is thrown further in. An HTTP error gets its status, as JSON or as a page by `Accept`;
 * anything else is logged and gets a 500 that gives nothing away.
 *
 * @example
 * ```ts
 * pipeline.use(errorHandler({ logger }).onError(OutOfStock, (error) => jsonError(409, error.message)))
 * ```
 */
export function errorHandler(options: ErrorHandlerOptions = {}): ErrorHandler {
  checkOptions('errorHandler', options, {
    logger: { methods: ['error'] },
    isDevelopment: 'boolean',
    trustForeignErrors: 'boolean',
    errorFormat: ['function', { methods: ['format'] }],
  })
  if (typeof options.errorFormat === 'function' && options.errorFormat.name === 'problemDetails') {
    throw new TypeError('"errorFormat" takes what problemDetails gives; call it: problemDetails()')
  }
  const { validationStatus } = Object(options.errorFormat) as Partial<ErrorFormat>
  checkOptions(
    'errorFormat',
    { validationStatus },
    { validationStatus: { min: 400, max: 499, integer: true } },
  )
  return new ErrorMiddleware(options)
}
