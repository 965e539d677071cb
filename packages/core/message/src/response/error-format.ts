import type { PublicError } from '@tenon/errors'
import type { RequestInterface } from '@tenon/message-interface'
import type { HandlerResult } from './to-response.ts'

/** What a formatter gets: as much of an error as the client may see. */
export interface ShownError extends PublicError {
  /** The frames of a 5xx, under `isDevelopment` only. */
  readonly stack?: readonly string[] | undefined
  /** The causes of a 5xx, under `isDevelopment` only. */
  readonly causes?: readonly object[] | undefined
}

/**
 * Makes the body for an error, at once and not as a promise. Bare data gets the error's status, and a
 * whole response keeps its own. Either gets the error's headers.
 */
export type ErrorFormatter = (error: ShownError, request: RequestInterface) => HandlerResult

/**
 * A formatter, with what an OpenAPI document should say of it.
 *
 * @example
 * ```ts
 * const errorFormat: ErrorFormat = {
 *   format: ({ message }) => ({ message }),
 *   schema: z.object({ message: z.string() }),
 * }
 * ```
 */
export interface ErrorFormat {
  /** Makes the body. */
  readonly format: ErrorFormatter
  /** The `Content-Type` of what `format` returns, unless that is a whole response. */
  readonly mediaType?: string | undefined
  /** What the body holds: a Standard Schema, or a JSON Schema. It only describes. */
  readonly schema?: object | undefined
  /** The status of a `ValidationError`, such as 422, in responses and in the document. Default 400. */
  readonly validationStatus?: number | undefined
}
