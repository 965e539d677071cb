import type { HeadersInterface } from '@tenon/message-interface'
import { splitList, unquote } from '@tenon/semantics'
import { parseDictionary } from 'structured-headers'

/** Directives by name in lower case. One without an argument has the empty string. */
export type Directives = ReadonlyMap<string, string>

/** What a number of seconds too large to work with counts as (RFC 9111, section 1.2.2). */
export const maxSeconds = 2 ** 31

const takeSeconds = new Set(['max-age', 's-maxage', 'stale-if-error', 'stale-while-revalidate'])
const takeFieldNames = new Set(['no-cache', 'private'])

export function parseSeconds(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), maxSeconds) : undefined
}

/** Reads `Cache-Control`. Of a repeated directive the first counts, but every restriction does. */
export function parseDirectives(header: string | null): Directives {
  const directives = new Map<string, string>()
  for (const member of splitList(header)) {
    const equals = member.indexOf('=')
    const name = (equals === -1 ? member : member.slice(0, equals)).trim().toLowerCase()
    const argument = equals === -1 ? '' : unquote(member.slice(equals + 1))
    const earlier = directives.get(name)
    if (earlier === undefined) directives.set(name, argument)
    else if (takeFieldNames.has(name)) {
      directives.set(name, earlier && argument && `${earlier},${argument}`)
    }
  }
  // A typing slip, such as a semicolon or an open quote, must not make a private page public.
  const unquoted = header?.replaceAll(/"[^"]*"/g, '""').toLowerCase() ?? ''
  for (const [name] of unquoted.matchAll(/(?<![\w-])(?:private|no-store)(?![\w=-])/g)) {
    directives.set(name, '')
  }
  return directives
}

/** Reads a targeted header (RFC 9213). One that is empty or malformed counts as absent. */
function parseTargeted(header: string | null): Directives | undefined {
  if (!header) return undefined
  const directives = new Map<string, string>()
  try {
    for (const [name, [value]] of parseDictionary(header)) {
      if (takeSeconds.has(name)) {
        if (typeof value === 'number') directives.set(name, String(value))
      } else if (value !== false) directives.set(name, typeof value === 'string' ? value : '')
    }
  } catch {
    return undefined
  }
  return directives
}

export function targetedDirectives(
  headers: HeadersInterface,
  names: readonly string[],
): Directives | undefined {
  return names.map((name) => parseTargeted(headers.get(name))).find((found) => found !== undefined)
}
