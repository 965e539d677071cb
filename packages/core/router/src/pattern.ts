import { explaining, refuse } from './reasons.ts'

/** A part of a pattern between two slashes. */
export type RouteSegment =
  | {
      /** Fixed text. */
      readonly kind: 'literal'
      /** The text, decoded. */
      readonly text: string
    }
  | {
      /** The rest of the path. */
      readonly kind: 'wildcard'
      /** The parameter's name. */
      readonly name: string
    }
  | {
      /** Any one segment. */
      readonly kind: 'parameter'
      /** The parameter's name. */
      readonly name: string
      /** What the whole value must match. */
      readonly constraint: RegExp | undefined
      /** Whether a path may leave it out. */
      readonly optional: boolean
    }

export interface Pattern {
  readonly text: string
  readonly segments: readonly RouteSegment[]
  /** Whether it ends in a slash. The root does not count as doing so. */
  readonly slash: boolean
}

const maxSegments = 100
const maxOptionals = 8

/** `:` or `*`, a name, and what only a parameter may have: a constraint and a question mark. */
const parameterSyntax = /^[:*]([\p{L}_$][\p{L}\p{M}\p{N}_$]*)(?:\((.+)\))?(\?)?$/su

/** A prefix and a path as one pattern. The path `/` is the prefix itself. */
export function joinPatterns(prefix: string, path: string): string {
  if (typeof path !== 'string') {
    throw new TypeError(`A route's path is a string, such as "/users/:id"; got ${typeof path}`)
  }
  if (!path || path === '/') return prefix || '/'
  return `${prefix.replace(/\/$/, '')}${path.startsWith('/') ? '' : '/'}${path}`
}

function splitSegments(text: string): string[] {
  const segments: string[] = []
  let start = 1
  let depth = 0
  let inClass = false
  for (let index = 1; index < text.length; index++) {
    const character = text[index]
    if (character === '/' && depth === 0) {
      segments.push(text.slice(start, index))
      start = index + 1
    } else if (text[start] !== ':') continue
    else if (character === '\\') index++
    else if (inClass) inClass = character !== ']'
    else if (character === '[') inClass = depth > 0
    else if (character === '(') depth++
    else if (character === ')') depth = Math.max(depth - 1, 0)
  }
  return [...segments, text.slice(start)]
}

function compile(source: string): RegExp {
  if (/^[dw](?:[+*]|\{[\d,]+\})$/.test(source)) {
    refuse(`the backslash of \\${source} was lost; in a string, write \\\\${source}`)
  }
  // Alone first, so that a stray parenthesis cannot break out of the anchors. Unicode mode makes
  // \p{L} work, but refuses harmless escapes such as \-.
  const { flags } = new RegExp(source, /\\[pPu]\{/.test(source) ? 'u' : '')
  return new RegExp(`^(?:${source})$`, flags)
}

/** The spelling of a parameter in other routers, as ours. */
function respell(text: string): string {
  const [, opening = '', inner = ''] = /([{[<]+(?:\.\.\.|\*+)?)([^{[<>\]}]*)/.exec(text) ?? []
  const parts = inner.split(':')
  // Flask writes <type:name>, and the others {name:regex}.
  const bare = (!opening.startsWith('<') && parts[0]) || parts.at(-1) || 'name'
  return `${/[.*]/.test(opening) ? '*' : ':'}${bare}`
}

function parseLiteral(text: string): RouteSegment {
  if (!text) refuse('it has an empty segment; remove one slash')
  if (/[{}[\]<>]/.test(text)) {
    refuse(`write ${respell(text)} in place of ${text}, as a whole segment`)
  }
  if (/:[\p{L}_$]|\*/u.test(text)) {
    refuse(`a parameter must be a whole segment; for a literal : or *, write %3A or %2A`)
  }
  if (/[?#]/.test(text)) refuse('a query is no part of a route; read request.query')
  let decoded: string
  try {
    decoded = decodeURIComponent(text)
  } catch {
    refuse(`${text} has a broken escape; for a percent sign, write %25`)
  }
  if (decoded === '.' || decoded === '..') refuse(`no request's path has the segment ${text}`)
  return { kind: 'literal', text: decoded }
}

function parseSegment(text: string): RouteSegment {
  const [, name, source, optional] = parameterSyntax.exec(text) ?? []
  if (text.startsWith('*')) {
    if (!name || source || optional)
      refuse(`a wildcard has a name; write *rest in place of ${text}`)
    return { kind: 'wildcard', name }
  }
  if (!text.startsWith(':')) return parseLiteral(text)
  if (!name) refuse(`${text} is not a whole-segment :name, :name?, :name(regex) or *name`)
  const constraint = source ? compile(source) : undefined
  return { kind: 'parameter', name, constraint, optional: optional === '?' }
}

export const isOptional = (segment: RouteSegment): boolean =>
  segment.kind === 'parameter' && segment.optional

export function parameterNames(segments: readonly RouteSegment[]): string[] {
  return segments.flatMap((segment) => (segment.kind === 'literal' ? [] : [segment.name]))
}

function checkWhole(segments: readonly RouteSegment[], slash: boolean): void {
  const names = parameterNames(segments)
  const repeated = names.find((each, index) => names.indexOf(each) !== index)
  if (repeated) refuse(`it has two parameters named ${repeated}; rename one`)
  if (names.includes('__proto__')) refuse('a parameter cannot be named __proto__')
  if (segments.slice(0, slash ? undefined : -1).some(({ kind }) => kind === 'wildcard')) {
    refuse('a wildcard takes the rest of the path, so it must come last')
  }
  if (segments.length > maxSegments) refuse(`it has more than ${maxSegments} segments`)
  if (segments.filter(isOptional).length > maxOptionals) {
    refuse(`it has more than ${maxOptionals} optional parameters`)
  }
}

/** Parses a pattern that starts with a slash. */
export function parsePattern(text: string): Pattern {
  return explaining(`The route pattern "${text}" is wrong`, () => {
    const parts = splitSegments(text)
    const slash = parts.at(-1) === '' && parts.pop() === '' && parts.length > 0
    const segments = parts.map(parseSegment)
    checkWhole(segments, slash)
    return { text, segments, slash }
  })
}
