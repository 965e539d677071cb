import type { RequestInterface } from '@tenon/message-interface'
import { negotiateLanguage, negotiateType } from '@tenon/semantics'
import { mountKey } from '../attributes.ts'

/**
 * The client's IP address; an IPv4 client of a dual-stack server gets its IPv4 form. Forwarding
 * headers count only once a middleware has checked who sent them and changed the context.
 */
export function clientAddress(request: RequestInterface): string | undefined {
  return request.context.remoteAddress?.replace(/^::ffff:(?=\d+\.)/i, '')
}

/** The `User-Agent` header. */
export function userAgent(request: RequestInterface): string | undefined {
  return request.headers.get('user-agent') ?? undefined
}

/** Whether the request came over HTTPS. */
export function isSecure(request: RequestInterface): boolean {
  return request.context.secure
}

/** Whether the request says `X-Requested-With: XMLHttpRequest`, as jQuery's and others' do. */
export function isXhr(request: RequestInterface): boolean {
  return request.headers.get('x-requested-with')?.toLowerCase() === 'xmlhttprequest'
}

/**
 * The offered media type that the client likes best, or `undefined` if it takes none. Among equals
 * the first wins. Put `Vary: Accept` on a response that depends on this.
 *
 * @example
 * ```ts
 * if (accepts(request, ['application/json', 'text/html']) === 'text/html') return page(note)
 * ```
 */
export function accepts<const Offer extends string>(
  request: RequestInterface,
  offers: readonly Offer[],
): Offer | undefined {
  return negotiateType(request.headers.get('accept'), offers)
}

/** The offered language that the client likes best, as {@link accepts} does for media types. */
export function acceptsLanguage<const Offer extends string>(
  request: RequestInterface,
  offers: readonly Offer[],
): Offer | undefined {
  return negotiateLanguage(request.headers.get('accept-language'), offers)
}

/** The request's URL with the prefixes that mounts took off its path put back. */
export function originalUrl(request: RequestInterface): string {
  const mount = request.attribute(mountKey)
  if (mount === undefined) return request.url
  const { basePath, originalPath } = mount
  const atMountPoint = request.path === '/' && originalPath === basePath
  return request.withPath(atMountPoint ? basePath : basePath + request.path).url
}

/** The query as it was sent, with its `?`, or `''` if there is none. */
export function queryString({ url }: RequestInterface): string {
  const mark = url.indexOf('?')
  return mark === -1 ? '' : url.slice(mark)
}
