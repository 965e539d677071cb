import type { HeadersInterface } from '@tenon/message-interface'
import { splitList, unquote } from '@tenon/semantics'
import { parseDictionary } from 'structured-headers'
import { remembered } from './remembered.ts'

/** Directives by name in lower case. One without an argument has the empty string. */
export type Directives = ReadonlyMap<string, string>

/** What a number of seconds too large to work with counts as (RFC 9111, section 1.2.2). */
export const maxSeconds = 2 ** 31

const takeSeconds = new Set(['max-age', 's-maxage', 'stale-if-error', 'stale-while-revalidate'])
const takeFieldNames = new Set(['no-cache', 'private'])

const directive = /^[\w!#$%&'*+.^`|~-]+(?:=(?:[\w!#$%&'*+.^`|~-]+|"(?:[^"\\]|\\.)*"))?$/
const fieldNames = /^"[ \t,]*[\w-]+(?:[ \t]*,[ \t,]*[\w-]+)*[ \t,]*"$/
/** What may be meant to keep a response from being reused, in text that cannot be parsed. */
const restriction = /private|no-store|no-cache|revalidate|(?:max-age|s-maxage)(?!\s*=\s*0*[1-9])/i
const privateOnly: Directives = /* @__PURE__ */ new Map([['private', '']])

export function parseSeconds(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), maxSeconds) : undefined
}

/** Whether a `Cache-Control` keeps to its grammar. If not, a restriction may hide in it. */
export const isWellFormed: (header: string | null) => boolean = /* @__PURE__ */ remembered(
  (header) => splitList(header).every((member) => directive.test(member)),
)

/** Reads `Cache-Control`. Of a repeated directive the first counts, but every restriction does. */
export const parseDirectives: (header: string | null) => Directives =
  /* @__PURE__ */ remembered(parseAnew)

function parseAnew(header: string | null): Directives {
  const directives = new Map<string, string>()
  for (const member of splitList(header)) {
    const equals = member.indexOf('=')
    const name = (equals === -1 ? member : member.slice(0, equals)).trim().toLowerCase()
    const given = equals === -1 ? '' : member.slice(equals + 1)
    // Only names in quotes narrow a restriction: `private=true` is not about a header "true".
    const argument = takeFieldNames.has(name) && !fieldNames.test(given) ? '' : unquote(given)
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

/**
 * Reads a targeted header (RFC 9213). One that is empty or malformed counts as absent, unless it
 * seems to restrict: then it counts as `private`, lest `Cache-Control` allow what it forbids.
 */
function parseTargeted(header: string | null): Directives | undefined {
  if (!header) return undefined
  const directives = new Map<string, string>()
  try {
    for (const [name, [value, parameters]] of parseDictionary(header)) {
      // A semicolon in place of a comma is valid here, and makes a directive a parameter.
      if ([...parameters.keys()].some((key) => restriction.test(key))) return privateOnly
      if (takeSeconds.has(name)) directives.set(name, typeof value === 'number' ? `${value}` : '')
      else if (value !== false) directives.set(name, '')
    }
  } catch {
    return restriction.test(header) ? privateOnly : undefined
  }
  // In a dictionary the last of a name counts, and here every restriction must.
  for (const [name, argument] of parseDirectives(header)) {
    if (takeFieldNames.has(name) || name === 'no-store') directives.set(name, argument)
  }
  return directives
}

/** The directives of each targeted header that is there, best first. */
export function targetedDirectives(
  headers: HeadersInterface,
  names: readonly string[],
): Directives[] {
  return names.map((name) => parseTargeted(headers.get(name))).filter((each) => each !== undefined)
}
