import type { HeadersInterface } from '@tenon/message-interface'
import { splitList } from '@tenon/semantics'

/** What a store keeps to tell which requests a response may answer. It is plain JSON. */
export interface Variant {
  /** The names that the response's `Vary` lists: in lower case, sorted, each once. */
  readonly vary: readonly string[]
  /** The digests of the values that those request headers may have. */
  readonly selectors: readonly string[]
}

/** A hash of text. A store that writes outside its process needs one: the values hold credentials. */
export type Digest = (text: string) => string

/** Neither letter case nor order means anything in these: weights say what is preferred. */
const weightedLists = new Set(['accept-charset', 'accept-encoding', 'accept-language'])
/** A comma in these separates nothing, so the space around it counts. */
const singleValues = new Set(['authorization', 'cookie', 'origin', 'referer', 'user-agent'])

/** Whether a member of `Vary` names a header. `Cookie Accept` would be absent from all requests alike. */
const isName = (member: string): boolean => member !== '*' && /^[\w!#$%&'*+.^`|~-]+$/.test(member)

const plain: Digest = (text) => text

function weightedMembers(value: string): string[] {
  const members = splitList(value.toLowerCase().replaceAll(/[ \t]/g, ''))
  return members.map((member) => member.replace(/;q=1(?:\.0*)?$/, '')).sort()
}

function normalizeValue(name: string, value: string | null): string | null {
  if (value === null || singleValues.has(name)) return value
  return (weightedLists.has(name) ? weightedMembers(value) : splitList(value)).join(',')
}

/** The one language that the client likes better than all others, if there is one. */
function favouriteLanguage(header: string | null): string | undefined {
  const [first, second] = weightedMembers(header ?? '')
    .map((member) => member.split(';q='))
    .map(([language, weight = '1']) => ({ language, weight: Number(weight) || 0 }))
    .sort((a, b) => b.weight - a.weight)
  return first !== undefined && first.weight > (second?.weight ?? 0) ? first.language : undefined
}

/** One line for each name. A header holds no line break, so no two requests are confused. */
function describe(names: readonly string[], headers: HeadersInterface, language?: string): string {
  let lines = ''
  for (const name of names) {
    const value = normalizeValue(name, headers.get(name))
    if (language !== undefined && name === 'accept-language') lines += `${name}=${language}\n`
    else lines += value === null ? `${name}\n` : `${name}:${value}\n`
  }
  return lines
}

/**
 * The names in a response's `Vary`, as a {@link Variant} has them. Gives `undefined` if one is `*`
 * or no header name, since nobody can then tell which requests the response fits.
 */
export function varyNames(responseHeaders: HeadersInterface): string[] | undefined {
  const listed = responseHeaders.get('vary')?.toLowerCase().split(',')
  if (listed === undefined) return []
  const names = new Set(listed.map((name) => name.trim()).filter((name) => name !== ''))
  return [...names].every(isName) ? [...names].sort() : undefined
}

/** A request's values for these header names, as text that is equal where they mean the same. */
export function varyValues(names: readonly string[], requestHeaders: HeadersInterface): string {
  return describe(names, requestHeaders)
}

/**
 * The variant that a response to a request is, or `undefined` for one that no request can match.
 * A response in one `Content-Language` also serves those who put that language above all others.
 */
export function variantOf(
  requestHeaders: HeadersInterface,
  responseHeaders: HeadersInterface,
  digest: Digest = plain,
): Variant | undefined {
  const vary = varyNames(responseHeaders)
  if (vary === undefined) return undefined
  const selectors = [describe(vary, requestHeaders)]
  const languages = splitList(responseHeaders.get('content-language')?.toLowerCase())
  if (vary.includes('accept-language') && languages.length === 1) {
    selectors.push(describe(vary, requestHeaders, languages[0]))
  }
  return { vary, selectors: selectors.map((selector) => digest(selector)) }
}

/** Whether a variant may answer a request. `digest` is the one that the variant was made with. */
export function matchesVariant(
  { vary, selectors }: Variant,
  requestHeaders: HeadersInterface,
  digest: Digest = plain,
): boolean {
  if (vary.length === 0) return true
  // A stored variant may come from a release that took any text for a name.
  if (!vary.every(isName)) return false
  if (selectors[0] === digest(describe(vary, requestHeaders))) return true
  if (selectors.length === 1) return false
  const language = favouriteLanguage(requestHeaders.get('accept-language'))
  return language !== undefined && selectors[1] === digest(describe(vary, requestHeaders, language))
}
