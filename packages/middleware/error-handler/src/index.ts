export {
  type ErrorHandler,
  errorHandler,
  type ErrorHandlerOptions,
  errorHandlerRules,
} from './error-handler.ts'
export type { ErrorClass, ErrorResponder } from './responders.ts'
export { problemDetails, type ProblemDetailsOptions } from './problem-details.ts'
