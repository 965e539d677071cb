import { createRequest } from '@tenon/message'
import { CookieJar } from 'tough-cookie'

/** The cookies that a test client holds. */
export interface TestCookies {
  /** The decoded value of a cookie that would be sent to `path` (default `/`). */
  get(name: string, path?: string): string | undefined
  /** Sets a cookie for the whole site. */
  set(name: string, value: string): void
  /** Forgets all cookies. */
  clear(): void
}

export class Cookies implements TestCookies {
  readonly #jar = new CookieJar()
  readonly #baseUrl: string

  constructor(baseUrl: string) {
    this.#baseUrl = baseUrl
  }

  get(name: string, path = '/'): string | undefined {
    const cookie = this.headerFor(new URL(path, this.#baseUrl).href)
    return createRequest('/', { headers: { cookie } }).cookies.get(name) ?? undefined
  }

  set(name: string, value: string): void {
    this.#jar.setCookieSync(`${name}=${encodeURIComponent(value)}; Path=/`, this.#baseUrl)
  }

  clear(): void {
    this.#jar.removeAllCookiesSync()
  }

  headerFor(url: string): string {
    return this.#jar.getCookieStringSync(url)
  }

  /** Keeps what a browser would keep, and like one drops the rest without a word. */
  remember(response: Response, url: string): void {
    for (const line of response.headers.getSetCookie()) {
      this.#jar.setCookieSync(line, url, { ignoreError: true })
    }
  }
}
