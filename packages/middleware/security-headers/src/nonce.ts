import type { AttributeKey, RequestInterface } from '@tenon/message-interface'

/** A request's nonce. Most responses need none, so it is made on first use. */
export class Nonce {
  #value: string | undefined

  get isUsed(): boolean {
    return this.#value !== undefined
  }

  readonly get = (): string =>
    (this.#value ??= btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(18)))))
}

export const nonceKey: AttributeKey<Nonce> = Symbol.for('tenon.nonce')

/**
 * The request's nonce: an inline script or style that carries it may run. Templates call `cspNonce()`.
 *
 * @example
 * ```ts
 * html`<script nonce="${getNonce(request)}">start()</script>`
 * ```
 */
export function getNonce(request: RequestInterface): string {
  const nonce = request.attribute(nonceKey)
  if (nonce !== undefined) return nonce.get()
  throw new Error('The request has no nonce; add securityHeaders() further out')
}
