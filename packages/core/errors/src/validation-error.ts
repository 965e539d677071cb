import { errorClassKey } from './error-class-key.ts'
import { HttpError, type HttpErrorOptions } from './http-error.ts'
import { type InputIssue, issuesIn, issuesKey } from './input-issue.ts'

/** What a {@link ValidationError} carries besides message and data. */
export interface ValidationErrorOptions extends HttpErrorOptions {
  /** All that is wrong, for an error format. By default, one issue for each field of `data`. */
  readonly issues?: readonly InputIssue[] | undefined
}

/** 400: the input is wrong. By custom, `data` maps each bad field to a message. */
export class ValidationError extends HttpError {
  /** @hidden */
  static override readonly [errorClassKey]: string = 'tenon.ValidationError'

  constructor(message = 'Validation failed', data?: unknown, options?: ValidationErrorOptions) {
    super(400, message, data, options)
    Object.defineProperty(this, issuesKey, { value: options?.issues ?? issuesIn(data) })
  }
}
