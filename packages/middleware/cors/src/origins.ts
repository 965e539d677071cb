import type { Awaitable, RequestInterface } from '@tenon/message-interface'

/**
 * Who may read responses: `*` for anyone, an origin, a pattern such as `https://*.example.com` or
 * `http://localhost:*`, a regular expression for the whole origin, a list of these, or a function.
 */
export type AllowedOrigins =
  | string
  | RegExp
  | readonly (string | RegExp)[]
  | ((origin: string, request: RequestInterface) => Awaitable<boolean>)

/** One value for every request, or a question to ask about each request's origin. */
export type OriginPolicy = Exclude<AllowedOrigins, RegExp | readonly unknown[]>

const originForm = /^([a-z][\w+.-]*:\/\/)(\*\.)?([^\s/?#@*,]+?)(:\*)?\/?$/i

/** An origin as browsers spell it, or an expression if it has a wildcard. */
function parseOrigin(written: unknown): string | RegExp {
  if (written === 'null') return written
  const [, scheme, subdomains, host, anyPort] = originForm.exec(String(written).trim()) ?? []
  const url = scheme === undefined ? null : URL.parse(scheme + host)
  if (url === null) {
    throw new TypeError(
      `cors: ${JSON.stringify(written)} is no origin; write one like "https://example.com" or "https://*.example.com", with no path`,
    )
  }
  // Not `url.origin`, which is "null" for the schemes of apps and extensions.
  if (!subdomains && !anyPort) return `${url.protocol}//${url.host}`
  const literal = (text: string): string => text.replaceAll(/\W/g, '\\$&')
  const labels = subdomains ? '(?:[\\w-]+\\.)+' : ''
  const port = anyPort ? '(?::\\d+)?' : ''
  return new RegExp(`^${literal(url.protocol)}//${labels}${literal(url.host)}${port}$`)
}

/** Anchored, or /example\.com/ would admit example.com.evil.test; and with no state between calls. */
function whole({ source, flags }: RegExp): RegExp {
  return new RegExp(`^(?:${source})$`, flags.replaceAll(/[gym]/g, ''))
}

export function originPolicy(allowed: AllowedOrigins, credentials: boolean): OriginPolicy {
  if (typeof allowed === 'function') return allowed
  const list = [allowed].flat()
  const open = list.find((item) => item === '*' || item === 'null')
  if (credentials && open !== undefined) {
    throw new TypeError(
      `cors: the origin "${open}" with credentials would let any site act as your users; list the origins`,
    )
  }
  if (list.includes('*')) return '*'
  const parsed = list.map((item) => (item instanceof RegExp ? whole(item) : parseOrigin(item)))
  if (typeof allowed === 'string' && typeof parsed[0] === 'string') return parsed[0]
  return (origin) =>
    parsed.some((item) => (typeof item === 'string' ? item === origin : item.test(origin)))
}
