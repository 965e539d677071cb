import { checkOptions } from '@tenon/errors/options'
import { empty } from '@tenon/message'
import type { CookieOptions, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { SessionCookieOptions } from './options.ts'
import { type SignedId, Signer } from './signer.ts'

const minSecretLength = 32
// Browsers send one for each domain and path that set this name.
const maxCandidates = 8
const cookieFormat = /^1\.([\da-f]{32})\.([\da-f]{64})$/

function checkSecrets(secret: string | readonly string[]): readonly string[] {
  const secrets: readonly unknown[] = Array.isArray(secret) ? secret : [secret]
  const isSound = (one: unknown): one is string =>
    typeof one === 'string' && one.length >= minSecretLength
  if (secrets.length > 0 && secrets.every(isSound)) return [...secrets]
  throw new TypeError(
    `sessions: "secret" must be a string of ${minSecretLength} characters or more, or a list of them; make one with "openssl rand -hex 32"`,
  )
}

/** Reads and writes the cookie that carries a session's id. */
export class SessionCookie {
  readonly name: string
  /** Whether it is `Secure` even on a request that came over plain HTTP. */
  readonly isAlwaysSecure: boolean
  readonly #signer: Signer
  readonly #attributes: CookieOptions
  readonly #persistent: boolean

  constructor(secret: string | readonly string[], options: SessionCookieOptions = {}) {
    checkOptions('sessions: cookie', options, {
      name: 'string',
      domain: 'string',
      path: 'string',
      partitioned: 'boolean',
      sameSite: { oneOf: ['strict', 'lax', 'none'] },
      secure: 'boolean',
      persistent: 'boolean',
    })
    const { name = 'session', sameSite = 'lax', persistent = false, ...attributes } = options
    this.name = name
    // With the name in it, a visitor's cookie is no good as the cookie of an admin area.
    this.#signer = new Signer(`${name}=1.`, checkSecrets(secret))
    this.#attributes = { ...attributes, sameSite, httpOnly: true }
    this.#persistent = persistent
    // Throws now for a cookie that every response would fail on.
    const { headers } = empty().withCookie(name, '', this.#attributes)
    this.isAlwaysSecure = /; Secure(?:;|$)/.test(headers.get('set-cookie') ?? '')
  }

  async read(request: RequestInterface): Promise<SignedId | undefined> {
    for (const value of request.cookies.getAll(this.name).slice(0, maxCandidates)) {
      const match = cookieFormat.exec(value)
      const signed = match && (await this.#signer.check(match[1]!, match[2]!))
      if (signed) return signed
    }
    return undefined
  }

  async write(
    request: RequestInterface,
    response: ResponseInterface,
    id: string,
    endsAt: number,
  ): Promise<ResponseInterface> {
    return response.withCookie(this.name, `1.${id}.${await this.#signer.sign(id)}`, {
      ...this.#attributesFor(request),
      maxAge: this.#persistent ? Math.ceil((endsAt - Date.now()) / 1000) : undefined,
    })
  }

  remove(request: RequestInterface, response: ResponseInterface): ResponseInterface {
    return response.withoutCookie(this.name, this.#attributesFor(request))
  }

  #attributesFor(request: RequestInterface): CookieOptions {
    const secure = this.#attributes.secure ?? (this.isAlwaysSecure || request.context.secure)
    return { ...this.#attributes, secure }
  }
}
