import type { ResponseInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'
import { toBodySource } from '../body/body-source.ts'
import { HeaderList } from '../headers/header-list.ts'
import { endToEndHeaders } from '../headers/hop-by-hop.ts'
import { noLines, toLines } from '../headers/lines.ts'
import { runsOn, runtime } from '../runtime.ts'
import { typedResponse } from './response.ts'

const knownCoding = /^(?:gzip|x-gzip|deflate|br|zstd)$/i

/** Whether this runtime's `fetch` decodes such a body. `npm run task runtimes` checks each case. */
function isDecodedByFetch(header: string): boolean {
  if (runsOn('Cloudflare')) return /^(?:gzip|br)$/.test(header)
  if (runsOn('Deno')) return /^(?:gzip|br)$/i.test(header)
  if (runsOn('Bun')) return knownCoding.test(header)

  // Node alone decodes a list of codings, and Zstandard from undici 7.11 on.
  const undici = runtime.process?.versions?.undici ?? '0'
  if (/zstd/i.test(header) && undici.localeCompare('7.11', 'en', { numeric: true }) < 0)
    return false
  const codings = splitList(header)
  return codings.length > 0 && codings.every((coding) => knownCoding.test(coding))
}

export function isNativeResponse(value: unknown): value is Response {
  const candidate = value as Partial<Response> | null | undefined
  return typeof candidate?.arrayBuffer === 'function' && candidate.status !== undefined
}

export function fromNativeResponse(native: Response): ResponseInterface {
  if (native.bodyUsed) {
    throw new TypeError('This Response was already read; return a clone() of it')
  }
  const fetched = native.url !== ''
  const headers = fetched
    ? endToEndHeaders(new HeaderList(toLines(native.headers)))
    : native.headers
  const response = typedResponse(native.body && toBodySource(native.body), noLines, {
    status: native.status,
    headers,
  })

  // `fetch` decodes the body, and leaves the headers that describe the encoded one.
  const coding = fetched && headers.get('content-encoding')
  if (!coding || !isDecodedByFetch(coding)) return response
  const decoded = response.withoutHeader('content-encoding').withoutHeader('content-length')
  const etag = headers.get('etag')
  return etag?.startsWith('"') ? decoded.withHeader('etag', `W/${etag}`) : decoded
}
