import type { HeadersInput, HttpErrorInterface } from '@tenon/message-interface'
import { errorClassKey } from './error-class-key.ts'
import { reasonPhrase } from './reason-phrase.ts'
import { isErrorStatus } from './recognise.ts'

/** What an {@link HttpError} carries besides status, message and data. */
export interface HttpErrorOptions {
  /** The error that led to this one. It is logged, and never shown in production. */
  readonly cause?: unknown
  /** Headers for the response, such as `Retry-After`. */
  readonly headers?: HeadersInput | undefined
  /** Whether the client may see the message and the data. Default `true`. */
  readonly expose?: boolean | undefined
}

/**
 * An error that becomes a response. Its message and data are written for the client.
 *
 * @example
 * ```ts
 * throw new HttpError(402, 'The trial has ended', { upgradeAt: '/billing' })
 * ```
 */
export class HttpError extends Error implements HttpErrorInterface {
  /** @hidden */
  static readonly [errorClassKey]: string = 'tenon.HttpError'

  /** The status of the response, from 400 to 599. */
  readonly status: number
  /** Details for the client. */
  readonly data: unknown
  /** Headers for the response. */
  readonly headers: HeadersInput | undefined
  /** Whether the client may see the message and the data. */
  readonly expose: boolean

  /** The message defaults to the status's reason phrase. */
  constructor(status: number, message?: string, data?: unknown, options: HttpErrorOptions = {}) {
    if (!isErrorStatus(status)) {
      throw new RangeError(
        `An HttpError takes a status from 400 to 599 first; got ${String(status)}`,
      )
    }
    super(message ?? reasonPhrase(status), 'cause' in options ? { cause: options.cause } : {})
    this.name = new.target.name
    this.status = status
    this.data = data
    this.headers = options.headers
    this.expose = options.expose ?? true
  }
}

/** 404: there is no such thing. */
export class NotFoundError extends HttpError {
  /** @hidden */
  static override readonly [errorClassKey]: string = 'tenon.NotFoundError'

  constructor(message?: string, data?: unknown, options?: HttpErrorOptions) {
    super(404, message, data, options)
  }
}
