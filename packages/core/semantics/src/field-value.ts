/** A value with parameters, such as `text/html; charset=utf-8`. */
export interface ParameterizedValue {
  /** What stands before the first `;`, in lower case. */
  readonly value: string
  /** The parameters, unquoted, by name in lower case. Of a repeated name the first counts. */
  readonly parameters: ReadonlyMap<string, string>
}

function splitOutsideQuotes(text: string, separator: string): string[] {
  if (!text.includes('"')) return text.split(separator)
  const parts: string[] = []
  let start = 0
  let quoted = false
  for (let index = 0; index < text.length; index++) {
    const character = text[index]
    if (character === '"') quoted = !quoted
    else if (character === '\\' && quoted) index++
    else if (character === separator && !quoted) {
      parts.push(text.slice(start, index))
      start = index + 1
    }
  }
  parts.push(text.slice(start))
  return parts
}

/** The trimmed, non-empty members of a comma-separated header. A comma in quotes does not split. */
export function splitList(header: string | null | undefined): string[] {
  if (!header) return []
  return splitOutsideQuotes(header, ',')
    .map((member) => member.trim())
    .filter((member) => member !== '')
}

/** The content of a quoted string. Text that is not in quotes comes back as it is. */
export function unquote(text: string): string {
  const quoted = text.length >= 2 && text.startsWith('"') && text.endsWith('"')
  return quoted ? text.slice(1, -1).replaceAll(/\\(.)/gs, '$1') : text
}

/** Reads a `Content-Type`, or any value of its form. Skips a parameter that has no `=`. */
export function parseParameterized(header: string): ParameterizedValue {
  const [value = '', ...pairs] = splitOutsideQuotes(header, ';')
  const parameters = new Map<string, string>()
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    if (equals === -1) continue
    const name = pair.slice(0, equals).trim().toLowerCase()
    if (!parameters.has(name)) parameters.set(name, unquote(pair.slice(equals + 1).trim()))
  }
  return { value: value.trim().toLowerCase(), parameters }
}
