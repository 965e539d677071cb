/** What a request's URL must hold to be anything but normal. Few do, and the rest need no parser. */
const unusual = /[^\w.~!$&()*+,;=:@/?-]|\?$/
const unreserved = /[\w.~-]/

function normalizeEscape(escape: string): string {
  const character = String.fromCharCode(Number.parseInt(escape.slice(1), 16))
  return unreserved.test(character) ? character : escape.toUpperCase()
}

function normalizeEscapes(url: string): string {
  // Beside a broken escape, decoding could make a new one: `%%32F` is not `%2F`.
  return /%(?![\da-f]{2})/i.test(url) ? url : url.replaceAll(/%[\da-f]{2}/gi, normalizeEscape)
}

/** {@link normalizeUrl} for a request's URL, whose origin and path are already as a parser leaves them. */
export function normalizeRequestUrl(url: string): string {
  return unusual.test(url) ? normalizeUrl(url) : url
}

/**
 * The one spelling of an absolute http or https URL (RFC 9110, section 4.2.3): the host in lower
 * case, no default port, fragment or empty query, and escapes in upper case and only where needed.
 * The order of the query stays. Throws a `TypeError` for any other URL.
 */
export function normalizeUrl(url: string): string {
  const parsed = URL.parse(url)
  if (parsed?.protocol !== 'http:' && parsed?.protocol !== 'https:') {
    throw new TypeError(
      `${JSON.stringify(url)} is not an absolute http or https URL; write it in full, as in "https://example.com/page"`,
    )
  }
  return parsed.origin + normalizeEscapes(parsed.pathname + parsed.search)
}
