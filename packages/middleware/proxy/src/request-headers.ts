import { clientAddress } from '@tenon/message'
import { flatHeaders } from '@tenon/message/adapter'
import { endToEndHeaders, mountKey } from '@tenon/message/middleware'
import type { RequestInterface } from '@tenon/message-interface'
import type { ProxyOptions } from './options.ts'

/** Those that are not copied line by line. The pool sets the first two, and this server has answered the third. */
const replaced = new Set([
  'host',
  'content-length',
  'expect',
  'trailer',
  'http2-settings',
  'cookie',
  'forwarded',
  'x-forwarded-for',
  'x-forwarded-host',
  'x-forwarded-proto',
  'x-forwarded-prefix',
  'via',
])

/** What origins believe about the client. Some read an underscore as a hyphen. */
const forwarding =
  /^(?:forwarded|x[-_]forwarded[-_].*|x[-_]real[-_]ip|x[-_](?:original|rewrite)[-_]url)$/

/** A value of `Forwarded` (RFC 7239), quoted unless it is a token. */
const parameter = (value: string): string =>
  /^[\w.-]+$/.test(value) ? value : `"${value.replaceAll(/["\\]/g, '\\$&')}"`

/** The site that a client asked for. */
interface Site {
  /** What the URLs on it start with. */
  readonly root: string
  readonly host: string
  readonly proto: string
  /** Its part of `Forwarded`. */
  readonly parameters: string
}

// Most proxies hear one host, so this spares nearly every request a URL parse.
let lastSite: Site | undefined

function siteOf(url: string): Site {
  if (lastSite !== undefined && url.startsWith(lastSite.root)) return lastSite
  const { origin, host, protocol } = new URL(url)
  const proto = protocol.slice(0, -1)
  const parameters = `host=${parameter(host)};proto=${proto}`
  return (lastSite = { root: `${origin}/`, host, proto, parameters })
}

const chain = (earlier: string | null | undefined, own: string): string =>
  earlier ? `${earlier}, ${own}` : own

/** The headers for the origin, as `[name, value, …]`. */
export function requestHeaders(request: RequestInterface, options: ProxyOptions): string[] {
  const { host, proto, parameters } = siteOf(request.url)
  const headers = endToEndHeaders(request.headers)
  const believed = options.trustForwarded ? headers : undefined
  const lines = options.preserveHost ? ['host', host] : []

  const given = flatHeaders(headers)
  for (let index = 0; index < given.length; index += 2) {
    const name = given[index]!
    if (replaced.has(name) || (!believed && forwarding.test(name))) continue
    lines.push(name, given[index + 1]!)
  }
  // HTTP/2 sends cookies on several lines, and HTTP/1.1 allows only one.
  const cookie = headers.get('cookie')
  if (cookie !== null) lines.push('cookie', cookie)

  const address = clientAddress(request) ?? 'unknown'
  const node = parameter(address.includes(':') ? `[${address}]` : address)
  const prefix = believed?.get('x-forwarded-prefix') || request.attribute(mountKey)?.basePath
  lines.push('forwarded', chain(believed?.get('forwarded'), `for=${node};${parameters}`))
  lines.push('x-forwarded-for', chain(believed?.get('x-forwarded-for'), address))
  lines.push('x-forwarded-host', believed?.get('x-forwarded-host') || host)
  lines.push('x-forwarded-proto', believed?.get('x-forwarded-proto') || proto)
  if (prefix) lines.push('x-forwarded-prefix', prefix)
  lines.push('via', chain(headers.get('via'), `${request.context.httpVersion ?? '1.1'} tenon`))
  return lines
}
