import { checkOptions } from '@tenon/errors/options'
import type { CookieOptions } from '@tenon/message-interface'
import { percentEncode } from '../percent-encode.ts'
import { quote } from '../quote.ts'

/** Of name and value together. Browsers ignore a larger cookie without a word. */
const maxCookieBytes = 4096

const attributeRules = {
  domain: 'string',
  path: 'string',
  expires: 'object',
  maxAge: 'unchecked',
  httpOnly: 'boolean',
  secure: 'boolean',
  sameSite: 'string',
  partitioned: 'boolean',
  priority: 'string',
} as const

// Not the `cookie` package: as CommonJS, all of it goes into every bundle, of which it is a twentieth.

/** Visible ASCII but `;` and `=`. That is wider than a token, since browsers take `cart[0]`. */
const nameSyntax = /^[!-:<>-~]+$/
const domainSyntax = /^\.?(?:(?!-)[a-z\d-]{1,63}(?<!-)(?:\.(?!$)|$))+$/i
const pathSyntax = /^[ -:=-~]*$/
const priorities = /^(?:low|medium|high)$/i
const sameSites = /^(?:strict|lax|none)$/i

const capitalised = (word: string): string => word[0]!.toUpperCase() + word.slice(1).toLowerCase()

export function formatSetCookie(name: string, value: string, options: CookieOptions = {}): string {
  // A misspelt httpOnly or secure would otherwise leave the cookie unprotected.
  checkOptions('withCookie', options, attributeRules)
  const { path = '/', domain, maxAge, expires, secure, sameSite, partitioned, priority } = options
  const refuse = (fault: string): never => {
    throw new TypeError(`Cannot set the cookie ${quote(name)}: ${fault}`)
  }
  const invalid = (what: string, given: unknown): never =>
    refuse(`its ${what} is invalid: ${String(given)}`)
  const checked = (what: string, given: string, syntax: RegExp): string =>
    syntax.test(given) ? given : invalid(what, given)

  const needsSecure =
    /^__(?:secure|host)-/i.test(name) || partitioned || sameSite?.toLowerCase() === 'none'
  if (needsSecure && secure === false) {
    refuse('SameSite=None, Partitioned, __Secure- and __Host- need secure: true')
  }
  if (/^__host-/i.test(name) && (path !== '/' || domain !== undefined)) {
    refuse('__Host- needs the path "/" and no domain')
  }
  const encoded = percentEncode(value)
  if (name.length + encoded.length > maxCookieBytes) {
    refuse(`browsers drop one over ${maxCookieBytes} bytes; keep the data on the server`)
  }

  let line = `${checked('name', name, nameSyntax)}=${encoded}`
  if (maxAge !== undefined) {
    line += `; Max-Age=${Number.isInteger(maxAge) ? maxAge : invalid('maxAge', maxAge)}`
  }
  if (domain) line += `; Domain=${checked('domain', domain, domainSyntax)}`
  if (path) line += `; Path=${checked('path', path, pathSyntax)}`
  if (expires) line += `; Expires=${checked('expires', expires.toUTCString?.(), /GMT$/)}`
  if (options.httpOnly) line += '; HttpOnly'
  if (secure ?? needsSecure) line += '; Secure'
  if (partitioned) line += '; Partitioned'
  if (priority) line += `; Priority=${capitalised(checked('priority', priority, priorities))}`
  if (sameSite) line += `; SameSite=${capitalised(checked('sameSite', sameSite, sameSites))}`
  return line
}
