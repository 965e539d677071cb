import type { ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import { toBodySource } from '../body/body-source.ts'
import { createHeaders } from '../headers/header-list.ts'
import { endToEndHeaders } from '../headers/hop-by-hop.ts'
import { createResponse } from './response.ts'

/** What `fetch` decodes. Node's does Zstandard only from undici 7.11 on. */
function isDecodedByFetch(coding: string): boolean {
  if (coding !== 'zstd') return ['gzip', 'x-gzip', 'deflate', 'br'].includes(coding)
  const runtime = globalThis as { process?: { versions?: { undici?: string; bun?: string } } }
  const { undici = '0', bun } = runtime.process?.versions ?? {}
  return bun !== undefined || undici.localeCompare('7.11', 'en', { numeric: true }) >= 0
}

export function isNativeResponse(value: unknown): value is Response {
  const candidate = value as Partial<Response> | null | undefined
  return typeof candidate?.arrayBuffer === 'function' && candidate.status !== undefined
}

export function fromNativeResponse(native: Response): ResponseInterface {
  if (native.bodyUsed) {
    throw new TypeError('The body of this Response was already read; return a clone() of it')
  }
  const fetched = native.url !== ''
  const headers = fetched ? endToEndHeaders(createHeaders(native.headers)) : native.headers
  const response = createResponse(native.body && toBodySource(native.body), {
    status: native.status,
    headers,
  })

  // `fetch` decodes the body, and leaves the headers that describe the encoded one.
  const codings = fetched ? splitList(headers.get('content-encoding')?.toLowerCase()) : []
  if (codings.length === 0 || !codings.every(isDecodedByFetch)) return response
  const decoded = response.withoutHeader('content-encoding').withoutHeader('content-length')
  const etag = headers.get('etag')
  return etag?.startsWith('"') ? decoded.withHeader('etag', `W/${etag}`) : decoded
}
