import type { ResponseInterface } from '@tenon/message-interface'
import { bodySize, cancelBody } from '../body/body.ts'

/** The answer to HEAD, from the answer to GET: its headers and length, with the body cancelled. */
export function toHeadResponse(response: ResponseInterface): ResponseInterface {
  const { body, status } = response
  if (body === null) return response
  const size = status === 204 || status === 304 ? undefined : bodySize(body)
  cancelBody(body)
  const bare = response.withBody(null)
  return size === undefined ? bare : bare.withHeader('content-length', String(size))
}
