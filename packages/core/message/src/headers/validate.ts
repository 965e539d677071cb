import { quote } from '../quote.ts'

const token = /^[\w!#$%&'*+.^`|~-]+$/
const forbiddenInValue = /[^\t -~\x80-\xff]/

// Programs use the same few names again and again. Clients can send any, hence the bounds.
const knownNames = new Map<string, string>()
const maxKnownNames = 1000
const maxKnownNameLength = 64

export const isToken = (text: unknown): text is string =>
  typeof text === 'string' && token.test(text)

/** The name in lower case. */
export function checkName(name: string): string {
  const known = knownNames.get(name)
  if (known !== undefined) return known
  if (!isToken(name)) {
    throw new TypeError(`${quote(name)} is not a header name; use letters, digits and hyphens`)
  }
  const lowerCase = name.toLowerCase()
  if (knownNames.size >= maxKnownNames) knownNames.clear()
  if (name.length <= maxKnownNameLength) knownNames.set(name, lowerCase)
  return lowerCase
}

export function checkValue(name: string, value: unknown): string {
  if (typeof value === 'string' && !forbiddenInValue.test(value)) return value
  if (typeof value === 'number') return String(value)
  // The value stays out of the message: it may be a secret.
  throw new TypeError(`The value of the header "${name}" ${faultOf(value)}`)
}

function faultOf(value: unknown): string {
  if (typeof value !== 'string')
    return `must be a string; got ${value === null ? value : typeof value}`
  const fault = /[\r\n]/.test(value) ? 'a line break' : 'a control character or one above U+00FF'
  return `holds ${fault}; use encodeURIComponent()`
}
