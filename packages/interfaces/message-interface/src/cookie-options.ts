/** The attributes of a cookie. */
export interface CookieOptions {
  /** The host that gets the cookie, with its subdomains. By default only the host that set it. */
  readonly domain?: string | undefined
  /** The path under which it is sent. Default `/`. */
  readonly path?: string | undefined
  /** When it ends. With neither this nor `maxAge`, it ends with the browser's session. */
  readonly expires?: Date | undefined
  /** How long it lasts, in whole seconds as in HTTP. Browsers prefer it to `expires`. */
  readonly maxAge?: number | undefined
  /** Hides it from scripts. */
  readonly httpOnly?: boolean | undefined
  /** Sends it over HTTPS only. On by default where a browser would otherwise drop the cookie. */
  readonly secure?: boolean | undefined
  /** Whether it goes with requests from other sites. */
  readonly sameSite?: 'strict' | 'lax' | 'none' | undefined
  /** Keeps it apart for each top-level site that embeds this one. */
  readonly partitioned?: boolean | undefined
  /** Which cookies a browser evicts last. */
  readonly priority?: 'low' | 'medium' | 'high' | undefined
}
