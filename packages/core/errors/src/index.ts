export { errorClassKey } from './error-class-key.ts'
export {
  ConflictError,
  ForbiddenError,
  HttpError,
  type HttpErrorOptions,
  NotFoundError,
  UnauthorizedError,
  ValidationError,
} from './http-error.ts'
export { logError } from './log-error.ts'
export { checkOptions, type OptionRule, suggestName } from './options.ts'
export { describeError, type PublicError } from './public-error.ts'
export { reasonPhrase } from './reason-phrase.ts'
export { causeChain, findHttpError, isDisconnect, isHttpError } from './recognise.ts'
