import type { RequestInterface } from '@tenon/message-interface'

/** The origins as browsers write them. Throws for an entry that is not one. */
export function readTrustedOrigins(entries: readonly string[]): ReadonlySet<string> {
  return new Set(
    entries.map((entry) => {
      const url = /^[a-z][a-z\d+.-]*:\/\/[^/?#*@]+\/?$/i.test(entry) ? URL.parse(entry) : null
      if (url === null) {
        throw new TypeError(
          `csrf: "trustedOrigins" takes origins such as "https://example.com", with no path or wildcard; got ${JSON.stringify(entry)}`,
        )
      }
      // Not `origin`, which is "null" for an app's or an extension's scheme.
      return `${url.protocol}//${url.host}`
    }),
  )
}

const quote = (header: string): string => JSON.stringify(header.slice(0, 200))

function isOwnOrigin(origin: string, own: URL): boolean {
  // Where TLS ends at a proxy, the page was https while this request looks like http.
  const ownOrigins = [own.origin, new URL(`https://${own.host}`).origin]
  // Not `URL.canParse`: once that is hot, Node 20 misreads Latin-1 characters in it.
  return ownOrigins.includes(URL.parse(origin)?.origin ?? '')
}

/** Why the request counts as coming from another origin, or `undefined` if it does not. */
export function findOriginFault(
  request: RequestInterface,
  trusted: ReadonlySet<string>,
): string | undefined {
  const origin = request.headers.get('origin')
  if (origin !== null && trusted.has(origin)) return undefined
  // The browser's own verdict holds whatever a proxy has done to Host.
  const site = request.headers.get('sec-fetch-site')?.toLowerCase()
  if (site === 'same-origin' || site === 'none') return undefined
  if (site) {
    const from =
      origin === null ? 'there is no Origin' : `the Origin ${quote(origin)} is not trusted`
    return `Sec-Fetch-Site is ${quote(site)} and ${from}; if that site is yours, add it to "trustedOrigins"`
  }
  // With neither header, it did not come from a page in a browser.
  if (origin === null) return undefined
  const own = new URL(request.url)
  if (isOwnOrigin(origin, own)) return undefined
  return `the Origin ${quote(origin)} does not match ${quote(own.origin)}; add it to "trustedOrigins", or use trustProxy() behind a proxy`
}
