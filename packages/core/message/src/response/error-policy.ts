import {
  describeError,
  errorClassKey,
  findHttpError,
  isForeignError,
  logError,
} from '@tenon/errors'
import type { LoggerInterface } from '@tenon/logger-interface'
import type {
  AttributeKey,
  HttpErrorInterface,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import { loggerKey } from '../attributes.ts'
import { isPromise } from '../awaitable.ts'
import type { ErrorFormat, ShownError } from './error-format.ts'
import { errorResponse } from './error-response.ts'
import { isNativeResponse } from './from-native.ts'
import { toResponse } from './to-response.ts'

/** How a request's errors are read, by every part that reads one. */
export interface ErrorPolicy {
  /** Whether a thrown error that has a `status` and no `expose` gets that status. Default `true`. */
  readonly trustForeignErrors?: boolean | undefined
  /** The format of every error response. By default each part has its own. */
  readonly errorFormat?: ErrorFormat | undefined
  /** Gets the failures of `errorFormat`, unless the request has a logger of its own. */
  readonly logger?: LoggerInterface | undefined
}

/** What a thrown value means for a request. */
export interface ErrorVerdict {
  /** The HTTP error that decides the response, or `undefined` if the failure is unexpected. */
  readonly httpError: HttpErrorInterface | undefined
  /** That error's status, or else 500. */
  readonly status: number
  /** Whether it is a refusal made on purpose, which is not logged: a 4xx that sets `expose`. */
  readonly isRoutine: boolean
}

const policyKey: AttributeKey<ErrorPolicy> = Symbol.for('tenon.errorPolicy')

// A body fails in the adapter, which has the request's context and none of its later attributes.
const requestByContext = /* @__PURE__ */ new WeakMap<object, RequestInterface>()

/**
 * The request with a policy for the errors thrown further in, and for its response's body. What the
 * policy leaves out stays as it was set further out.
 */
export function withErrorPolicy(request: RequestInterface, policy: ErrorPolicy): RequestInterface {
  const outer = request.attribute(policyKey)
  if (outer === policy) return request
  const merged = outer && {
    trustForeignErrors: policy.trustForeignErrors ?? outer.trustForeignErrors,
    errorFormat: policy.errorFormat ?? outer.errorFormat,
    logger: policy.logger ?? outer.logger,
  }
  const judged = request.withAttribute(policyKey, merged ?? policy)
  requestByContext.set(request.context, judged)
  return judged
}

function httpErrorFor(
  request: RequestInterface | undefined,
  thrown: unknown,
): HttpErrorInterface | undefined {
  const isDistrusted =
    request?.attribute(policyKey)?.trustForeignErrors === false && isForeignError(thrown)
  // As a cause it counts for nothing, while an `HttpError` that it wraps still does.
  return findHttpError(isDistrusted ? { cause: thrown } : thrown)
}

/**
 * Reads a thrown value as the request's error handler will. Never throws.
 *
 * @example
 * ```ts
 * if (judgeError(thrown, request).status >= 500) failures++
 * ```
 */
export function judgeError(thrown: unknown, request: RequestInterface): ErrorVerdict {
  const httpError = httpErrorFor(request, thrown)
  const status = httpError?.status ?? 500
  return { httpError, status, isRoutine: status < 500 && !isForeignError(httpError) }
}

/** Subclasses inherit the key, and a second installed copy of the class has it too. */
const isValidationError = (error: object | undefined): boolean =>
  (error?.constructor as { [errorClassKey]?: string } | undefined)?.[errorClassKey] ===
  'tenon.ValidationError'

function applyFormat(
  errorFormat: ErrorFormat,
  error: ShownError,
  request: RequestInterface,
): ResponseInterface {
  const result = errorFormat.format(error, request)
  if (isPromise<unknown>(result)) {
    result.then(undefined, () => {})
    throw new TypeError('An error format returned a promise; make it synchronous')
  }
  const { mediaType } = errorFormat
  const made = toResponse(result, 'An error format', error.status)
  const isWhole = made === result || isNativeResponse(result)
  const response = mediaType && !isWhole ? made.withHeader('content-type', mediaType) : made
  return error.headers
    ? response.withHeaders(error.headers).withHeaders(response.headers)
    : response
}

/**
 * The response for an error in the app's `errorFormat`, or `undefined` if the app has none. It is for
 * a middleware that answers and does not throw. A format that fails is logged, and gives a 500.
 * `details` are shown to the client too.
 *
 * @example
 * ```ts
 * return formatError(new HttpError(410), request) ?? empty({ status: 410 })
 * ```
 */
export function formatError(
  thrown: unknown,
  request: RequestInterface,
  details?: Partial<ShownError>,
): ResponseInterface | undefined {
  const policy = request.attribute(policyKey)
  const format = policy?.errorFormat
  if (!format) return undefined
  try {
    const httpError = httpErrorFor(request, thrown)
    const error = describeError(httpError)
    const status = (isValidationError(httpError) && format.validationStatus) || error.status
    return applyFormat(format, { ...error, status, ...details }, request)
  } catch (error) {
    logError(request.attribute(loggerKey) ?? policy.logger, 'Formatting an error failed', {
      error,
    })
  }
  try {
    return applyFormat(format, describeError(undefined), request)
  } catch {
    return errorResponse(undefined)
  }
}

/** What replaces a response that failed before its first byte. It does not log `thrown`, or throw. */
export function replacementResponse(
  thrown: unknown,
  context: RequestInterface['context'],
): ResponseInterface {
  const request = requestByContext.get(context)
  const httpError = httpErrorFor(request, thrown)
  return (request && formatError(httpError, request)) ?? errorResponse(httpError)
}
