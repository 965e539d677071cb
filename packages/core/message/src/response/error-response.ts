import { describeError, reasonPhrase } from '@tenon/errors'
import type { ResponseInterface, ResponseOptions } from '@tenon/message-interface'
import { json } from './responses.ts'

/** A response of `{ error, status }`. The message defaults to the status's reason phrase. */
export function jsonError(
  status: number,
  message: string = reasonPhrase(status),
  options?: Omit<ResponseOptions, 'status'>,
): ResponseInterface {
  return json({ error: message, status }, { ...options, status })
}

/**
 * Anything thrown as a response of `{ error, data }`, with only what a client may see. It neither
 * logs nor throws: an error whose data or headers cannot be sent gives a 500.
 */
export function errorResponse(thrown: unknown): ResponseInterface {
  try {
    const { status, message, data, headers } = describeError(thrown)
    return json({ error: message, data }, { status, headers })
  } catch {
    return errorResponse(undefined)
  }
}
