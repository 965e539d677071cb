import { watchRequest } from '#development'
import { describeError, HttpError, isDisconnect } from '@tenon/errors'
import { checkOptions, type OptionRule } from '@tenon/errors/options'
import type { LoggerInterface } from '@tenon/logger-interface'
import { failureResponse } from '@tenon/message/adapter'
import {
  checkCallable,
  type ErrorFormat,
  type ErrorFormatter,
  handleOrRecover,
  logFailure,
  toResponse,
  withErrorPolicy,
} from '@tenon/message/framework'
import { isPromise, judgeError } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { defaultResponse } from './default-response.ts'
import {
  addResponder,
  chooseResponder,
  type ErrorClass,
  type ErrorResponder,
  type Responders,
} from './responders.ts'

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

/** The rules for `checkOptions` of {@link ErrorHandlerOptions}, for a framework that takes them among its own. */
export const errorHandlerRules: { readonly [Name in keyof ErrorHandlerOptions]-?: OptionRule } = {
  logger: { methods: ['error'] },
  isDevelopment: 'boolean',
  trustForeignErrors: 'boolean',
  errorFormat: ['function', { methods: ['format'] }],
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
  if (!headers || status !== response.status) return response
  return response.withHeaders(headers).withHeaders(response.headers)
}

/** A throw skips the middleware that would have marked the response as one user's. */
function uncached(response: ResponseInterface): ResponseInterface {
  return response.headers.has('cache-control')
    ? response
    : response.withHeader('cache-control', 'no-store')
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
  checkOptions('errorHandler', options, errorHandlerRules)
  const { logger, isDevelopment = false, trustForeignErrors, errorFormat: given } = options
  if (typeof given === 'function' && given.name === 'problemDetails') {
    throw new TypeError('"errorFormat" takes what problemDetails gives; call it: problemDetails()')
  }
  const errorFormat = typeof given === 'function' ? { format: given } : given
  const { validationStatus } = Object(given) as Partial<ErrorFormat>
  checkOptions(
    'errorFormat',
    { validationStatus },
    { validationStatus: { min: 400, max: 499, integer: true } },
  )
  const hasPolicy = given || trustForeignErrors !== undefined
  const policy = { trustForeignErrors, errorFormat, logger }
  const responders: Responders = new Map()

  function prepareRequest(sent: RequestInterface): RequestInterface {
    const request = isDevelopment ? watchRequest(sent) : sent
    return hasPolicy ? withErrorPolicy(request, policy) : request
  }

  function respond(thrown: unknown, sent: RequestInterface): Awaitable<ResponseInterface> {
    const request = prepareRequest(sent)
    if (isDisconnect(thrown, request.context.signal))
      return failureResponse(thrown, request, logger)
    const giveUp = (second: unknown): ResponseInterface => {
      logFailure(thrown, request, logger)
      if (second !== thrown) logFailure(second, request, logger)
      // Its own status, so that an HTTP error among the causes cannot soften it.
      const failure = new HttpError(500, 'Answering an error failed', undefined, {
        cause: second,
        expose: false,
      })
      return uncached(defaultResponse(failure, failure, request, isDevelopment))
    }
    try {
      const { httpError, isRoutine } = judgeError(thrown, request)
      const choice = chooseResponder(responders, thrown, httpError)
      const expected = choice?.specific || isRoutine
      const logged = (response: ResponseInterface): ResponseInterface => {
        if (!expected || response.status >= 500) logFailure(thrown, request, logger)
        return uncached(response)
      }
      if (!choice) return logged(defaultResponse(httpError, thrown, request, isDevelopment))

      const finish = (result: unknown): ResponseInterface =>
        logged(toErrorResponse(result, httpError))
      const result = choice.respond(request)
      return isPromise<unknown>(result) ? result.then(finish).catch(giveUp) : finish(result)
    } catch (second) {
      return giveUp(second)
    }
  }

  return {
    name: 'error-handler',
    priority: 100,
    answersErrors: true,
    apiDescription: errorFormat && {
      errorFormat: { mediaType: errorFormat.mediaType, schema: errorFormat.schema },
      validationStatus,
    },
    prepareRequest,
    respond,
    process: (request, next) => handleOrRecover(next, prepareRequest(request), respond),
    onError(errorClass, responder) {
      checkCallable('An error responder', responder)
      addResponder(responders, errorClass, responder as ErrorResponder<unknown>)
      return this
    },
  }
}
