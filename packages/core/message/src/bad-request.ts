import { HttpError, type HttpErrorOptions } from '@tenon/errors'

/** The 400 for what a client sent and cannot be read. */
export const badRequest = (message: string, options?: HttpErrorOptions): HttpError =>
  new HttpError(400, message, undefined, options)
