import type {
  Body,
  HeadersInput,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import type { CacheEntry, Store } from '@tenon/store-interface'
import { createForeignRequest } from '../foreign/request.ts'
import { createForeignResponse } from '../foreign/response.ts'
import { bytesOf, textOf } from '../kit/bodies.ts'
import { check } from '../kit/check.ts'

export interface StoreSubject {
  readonly store: Store
  /** Another instance on the same storage, or the same one. */
  readonly peer: Store
  /** A host name that no other case uses. */
  readonly host: string
  /** A new request for this case's page. */
  readonly request: (headers?: HeadersInput) => RequestInterface
  /** The entry, which must be there, with its body read. */
  readonly entry: (request: RequestInterface) => Promise<CacheEntry & { bytes: Uint8Array }>
  /** The text of the entry, or `undefined` for a miss. */
  readonly stored: (request: RequestInterface) => Promise<string | undefined>
}

export const page = (body: Body, vary?: string | string[]): ResponseInterface =>
  createForeignResponse(body, { headers: { 'cache-control': 'max-age=600', vary } })

export function storeSubject(store: Store, peer: Store, host: string): StoreSubject {
  return {
    store,
    peer,
    host,
    request: (headers) => createForeignRequest(`https://${host}/page?a=1`, { headers }),
    async entry(request) {
      const entry = await peer.lookup(request)
      check(entry !== undefined, `lookup of ${request.url} after write`, 'an entry', entry)
      const { response, timing, invalidated } = entry
      return { response, timing, invalidated, bytes: await bytesOf(response.body) }
    },
    async stored(request) {
      const entry = await peer.lookup(request)
      return entry && textOf(entry.response.body)
    },
  }
}
