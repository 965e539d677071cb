export { errorClassKey } from './error-class-key.ts'
export { HttpError, type HttpErrorOptions, NotFoundError } from './http-error.ts'
export type { InputIssue } from './input-issue.ts'
export { logError } from './log-error.ts'
export {
  /** @deprecated Import it from `@tenon/errors/options`. */
  checkOptions,
  /** @deprecated Import it from `@tenon/errors/options`. */
  type OptionRule,
  /** @deprecated Import it from `@tenon/errors/options`. */
  suggestName,
} from './options.ts'
export { describeError, type PublicError } from './public-error.ts'
export { reasonPhrase } from './reason-phrase.ts'
export {
  causeChain,
  findHttpError,
  isDisconnect,
  isForeignError,
  isHttpError,
} from './recognise.ts'
export { ConflictError, ForbiddenError, UnauthorizedError } from './status-errors.ts'
export { UnexpectedError } from './unexpected-error.ts'
export { ValidationError, type ValidationErrorOptions } from './validation-error.ts'
