/**
 * What a framework is built with: turning a function's result, or its error, into a response.
 *
 * @module
 */
export { checkCallable } from './check-callable.ts'
export { formatSearch } from './request/target.ts'
export { handleOrRecover, logFailure } from './response/answer.ts'
export { errorResponse } from './response/error-response.ts'
export { expectResponse, isResponse, toResponse } from './response/to-response.ts'
export { toHandler } from './to-handler.ts'
export { type ErrorPolicy, withErrorPolicy } from './response/error-policy.ts'
export type { ErrorFormat, ErrorFormatter, ShownError } from './response/error-format.ts'
