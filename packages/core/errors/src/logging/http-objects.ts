import type { Fields } from '../is-object.ts'

/** What any error has, as opposed to its details. */
export const errorParts: readonly string[] = ['name', 'message', 'stack', 'cause', 'errors']

/** A URL or a path without its user, password, query and fragment, any of which may be a credential. */
export const bareUrl = (url: string): string =>
  url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//')

/** A text whose URLs are bare, and without the token that AWS echoes. */
export function withoutCredentials(text: string): string {
  return text
    .replaceAll(/\bhttps?:\/\/[^\s"<>]+/g, bareUrl)
    .replaceAll(/(x-amz-security-token[:=])[^\s&]+/gi, '$1[redacted]')
}

/** Where one of Node's outgoing requests went. */
export function outgoingUrl(request: Fields): string | undefined {
  const { protocol, host, path, getHeader } = request
  if (typeof getHeader !== 'function' || typeof path !== 'string') return undefined
  return bareUrl(`${String(protocol)}//${String(getHeader.call(request, 'host') ?? host)}${path}`)
}

/**
 * What to log in place of a request, one of Node's responses, a socket or an agent, or `undefined`
 * for any other object. Their properties lead to a whole server, and to the options of a connection.
 */
export function briefHttpObject(value: object): unknown {
  const { method, url, headers, statusCode, pipe, createConnection } = value as Fields
  if (typeof method === 'string') {
    if (typeof url === 'string' && typeof headers === 'object')
      return { method, url: bareUrl(url), headers }
    const outgoing = outgoingUrl(value as Fields)
    if (outgoing !== undefined) return { method, url: outgoing }
  }
  if (typeof createConnection === 'function' && 'sockets' in value) return '[Agent]'
  if (typeof pipe !== 'function') return undefined
  if (typeof statusCode === 'number') return { status: statusCode, headers }
  return 'remoteAddress' in value ? '[Socket]' : undefined
}
