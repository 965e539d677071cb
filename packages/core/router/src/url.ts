import { suggestName } from '@tenon/errors/options'
import { isOptional, parameterNames, type Pattern, type RouteSegment } from './pattern.ts'
import { explaining, refuse } from './reasons.ts'

/** The values for a pattern's parameters, not encoded. */
export type UrlParams = Readonly<Record<string, string | number | bigint | undefined>>

/** Leaves the punctuation that a segment may hold, so that `/@me` reads as it was written. */
function encodeLiteral(text: string): string {
  return text.replaceAll(/[^$&+,;=:@]+/g, encodeURIComponent)
}

function encodeValue(name: string, value: string): string {
  // Clients resolve these two, encoded or not, so the URL would lead elsewhere.
  if (value === '.' || value === '..') refuse(`"${name}" cannot be "${value}"`)
  return encodeURIComponent(value)
}

function fill(segment: RouteSegment, params: UrlParams): string | undefined {
  if (segment.kind === 'literal') return encodeLiteral(segment.text)
  const { name } = segment
  const given = Object.hasOwn(params, name) ? params[name] : undefined
  const value = String(given ?? '')
  if (segment.kind === 'wildcard' && given !== undefined) {
    // Without leading slashes, or a wildcard at the root would give //host.
    const parts = value.replace(/^\/+/, '').split('/')
    return parts.map((part) => encodeValue(name, part)).join('/') || undefined
  }
  if (!value && isOptional(segment)) return undefined
  if (!value) refuse(`it needs a value for "${name}"`)
  if (segment.kind === 'parameter' && segment.constraint?.test(value) === false) {
    refuse(`${JSON.stringify(value)} does not fit the constraint of "${name}"`)
  }
  return encodeValue(name, value)
}

export function buildPath({ text, segments, slash }: Pattern, params: UrlParams): string {
  return explaining(`Cannot build a URL for "${text}"`, () => {
    const names = parameterNames(segments)
    const unknown = Object.keys(params).find((name) => !names.includes(name))
    if (unknown !== undefined) {
      const hint = suggestName(unknown, names)
      refuse(`it has no parameter "${unknown}" (a query is the third argument); ${hint}`)
    }
    const parts = segments.flatMap((segment) => fill(segment, params) ?? [])
    return `/${parts.join('/')}${slash && parts.length > 0 ? '/' : ''}`
  })
}
