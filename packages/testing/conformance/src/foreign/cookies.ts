import type { CookieOptions } from '@tenon/message-interface'
import { isToken } from './headers.ts'

function decode(value: string): string {
  try {
    return decodeURIComponent(value)
  } catch {
    return value
  }
}

export function parseCookies(header: string | null): [string, string][] {
  return (header ?? '').split(';').flatMap((pair): [string, string][] => {
    const [, name, value] = /^([^=]*)=(.*)$/.exec(pair) ?? []
    if (name === undefined || value === undefined) return []
    return [[name.trim(), decode(value.trim().replace(/^"(.*)"$/, '$1'))]]
  })
}

export function cookiePair(name: string, value: string): string {
  if (!isToken(name)) throw new TypeError(`"${name}" is no cookie name`)
  return `${name}=${encodeURIComponent(value)}`
}

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

export function setCookieLine(name: string, value: string, options: CookieOptions): string {
  const { domain, path = '/', expires, maxAge, httpOnly, sameSite, partitioned, priority } = options
  const needsSecure = /^__(host|secure)-/i.test(name) || sameSite === 'none' || partitioned === true
  const { secure = needsSecure } = options
  const pair = cookiePair(name, value)
  const isMalformed =
    `${domain}${path}`.includes(';') ||
    (maxAge !== undefined && !Number.isInteger(maxAge)) ||
    Number.isNaN(expires?.getTime())
  const isDropped =
    (needsSecure && !secure) ||
    (/^__host-/i.test(name) && (domain !== undefined || path !== '/')) ||
    pair.length > 4097
  if (isMalformed || isDropped) throw new TypeError(`A browser would not keep the cookie "${name}"`)
  const attributes = [
    domain !== undefined && `Domain=${domain}`,
    `Path=${path}`,
    expires && `Expires=${expires.toUTCString()}`,
    maxAge !== undefined && `Max-Age=${maxAge}`,
    httpOnly && 'HttpOnly',
    secure && 'Secure',
    sameSite && `SameSite=${capitalised(sameSite)}`,
    partitioned && 'Partitioned',
    priority && `Priority=${capitalised(priority)}`,
  ]
  return [pair, ...attributes.filter(Boolean)].join('; ')
}
