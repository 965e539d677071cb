// Apart from the classes that a router needs: a bundler keeps every class with a computed key in a file that it loads.
import { errorClassKey } from './error-class-key.ts'
import { HttpError, type HttpErrorOptions } from './http-error.ts'

/** 401: the client has not shown who it is. Give the challenge in `options.headers`. */
export class UnauthorizedError extends HttpError {
  /** @hidden */
  static override readonly [errorClassKey]: string = 'tenon.UnauthorizedError'

  constructor(message?: string, data?: unknown, options?: HttpErrorOptions) {
    super(401, message, data, options)
  }
}

/** 403: the client may not do this. */
export class ForbiddenError extends HttpError {
  /** @hidden */
  static override readonly [errorClassKey]: string = 'tenon.ForbiddenError'

  constructor(message?: string, data?: unknown, options?: HttpErrorOptions) {
    super(403, message, data, options)
  }
}

/** 409: the request clashes with the current state. */
export class ConflictError extends HttpError {
  /** @hidden */
  static override readonly [errorClassKey]: string = 'tenon.ConflictError'

  constructor(message?: string, data?: unknown, options?: HttpErrorOptions) {
    super(409, message, data, options)
  }
}
