import type { ResponseInterface, ResponseOptions } from '@tenon/message-interface'
import { percentEncode } from '../percent-encode.ts'
import { typedResponse } from './response.ts'

const redirectStatuses = [300, 301, 302, 303, 307, 308]

// A backslash too: browsers read `/\host` as another site.
const notInUrl = /[^\w.~:/?#[\]@!$&'()*+,;=%-]+|%(?![\da-f]{2})/gi

/**
 * A redirect, with status 302 unless given. What a URL cannot hold is percent-encoded, and escapes
 * that are already there stay. It goes wherever it is told to: check a location that a user gave.
 *
 * @example
 * ```ts
 * redirect('/notes/café', { status: 303 }) // Location: /notes/caf%C3%A9
 * ```
 */
export function redirect(location: string | URL, options?: ResponseOptions): ResponseInterface {
  const encoded = String(location).replaceAll(notInUrl, percentEncode)
  const response = typedResponse(null, ['location', encoded], options, 302)
  if (redirectStatuses.includes(response.status)) return response
  throw new RangeError(
    `A redirect's status is one of ${redirectStatuses.join(', ')}; got ${response.status}`,
  )
}
