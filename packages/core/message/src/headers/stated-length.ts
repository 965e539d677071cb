import type { HeadersInterface } from '@tenon/message-interface'

/** The `Content-Length` of ours or of native headers, if it is one whole number. */
export function statedLength(headers: Pick<HeadersInterface, 'get'>): number | undefined {
  const header = headers.get('content-length')
  return header && /^\d{1,15}$/.test(header) ? Number(header) : undefined
}
