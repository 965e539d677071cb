import type { RequestInterface } from '@tenon/message-interface'
import { parseParameterized, splitList } from '@tenon/semantics'
import { hasHiddenName } from './file/paths.ts'
import { mediaTypeOf } from './response/media-type.ts'
import { decodePath } from './site/candidates.ts'
import type { Layout } from './site/layout.ts'

/** The request headers that `isNavigation` reads. */
export const navigationHeaders = ['Accept', 'Sec-Fetch-Dest']

// Not every known extension: `/users/ada@example.com` and `/v1.2` are routes.
const assetEnding =
  /\.(?:[cm]?js|css|map|json|wasm|webmanifest|txt|xml|csv|pdf|zip|gz|br|zst|eot)$/i
const assetType = /^(?:image|audio|video|font)\/(?!x-|vnd\.(?!microsoft))/

/** `empty` is what a navigation becomes when a service worker passes it on. */
const pageDestinations = new Set(['document', 'iframe', 'frame', 'empty'])

/** Whether a path could be a route of the page's own, and is no asset by its name or its folder. */
export function mayBeRoute(path: string, { folders }: Layout): boolean {
  const url = decodePath(path)
  if (url === null) return false
  const name = url?.normalize('NFC') ?? path
  if (hasHiddenName(name) || name.startsWith('/.well-known/')) return false
  if (assetEnding.test(name) || assetType.test(mediaTypeOf(name))) return false
  return !folders.some(({ prefix }) => prefix !== '/' && name.startsWith(prefix))
}

export function isNavigation({ headers }: RequestInterface): boolean {
  if (!pageDestinations.has(headers.get('sec-fetch-dest') ?? 'document')) return false
  return splitList(headers.get('accept'))
    .map((member) => parseParameterized(member))
    .some(({ value, parameters }) => value === 'text/html' && Number(parameters.get('q') ?? 1) > 0)
}
