/** A value with parameters, such as `text/html; charset=utf-8`. */
export interface ParameterizedValue {
  /** What stands before the first `;`, in lower case. */
  readonly value: string
  /** The parameters, unquoted, by name in lower case. Of a repeated name the first counts. */
  readonly parameters: ReadonlyMap<string, string>
}

// Each finds what stands between its separators. A quote that is never closed runs to the end.
const betweenCommas = /(?:"(?:\\.|[^"])*"?|[^,])+/gs
const betweenSemicolons = /(?<=^|;)(?:"(?:\\.|[^"])*"?|[^;])*/gs

const splitOutsideQuotes = (text: string, separator: string, between: RegExp): string[] =>
  text.includes('"') ? text.match(between)! : text.split(separator)

/** The trimmed, non-empty members of a comma-separated header. A comma in quotes does not split. */
export function splitList(header: string | null | undefined): string[] {
  if (!header) return []
  return splitOutsideQuotes(header, ',', betweenCommas)
    .map((member) => member.trim())
    .filter(Boolean)
}

/** The content of a quoted string. Text that is not in quotes comes back as it is. */
export function unquote(text: string): string {
  return /^".*"$/s.test(text) ? text.slice(1, -1).replaceAll(/\\(.)/gs, '$1') : text
}

/** Reads a `Content-Type`, or any value of its form. Skips a parameter that has no `=`. */
export function parseParameterized(header: string): ParameterizedValue {
  const [value = '', ...pairs] = splitOutsideQuotes(header, ';', betweenSemicolons)
  const parameters = new Map<string, string>()
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    if (equals === -1) continue
    const name = pair.slice(0, equals).trim().toLowerCase()
    if (!parameters.has(name)) parameters.set(name, unquote(pair.slice(equals + 1).trim()))
  }
  return { value: value.trim().toLowerCase(), parameters }
}
