import type { HeadersInterface } from '@tenon/message-interface'

/** A request's native headers, read in place: most requests need few of them, or none. */
export class NativeHeaders implements HeadersInterface {
  readonly #request: Request

  constructor(request: Request) {
    this.#request = request
  }

  get(name: string): string | null {
    return this.getAll(name)[0] ?? null
  }

  getAll(name: string): string[] {
    const { headers } = this.#request
    if (name.toLowerCase() === 'set-cookie') return headers.getSetCookie()
    try {
      const value = headers.get(name)
      return value === null ? [] : [value]
    } catch {
      // Native headers throw for a name that no header can have.
      return []
    }
  }

  has(name: string): boolean {
    return this.get(name) !== null
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.#request.headers[Symbol.iterator]()
  }
}
