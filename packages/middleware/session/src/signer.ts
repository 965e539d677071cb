import type { Awaitable } from '@tenon/message-interface'
import { LRUCache } from 'lru-cache'
import { toHex } from './random.ts'

const hmac = { name: 'HMAC', hash: 'SHA-256' }
const encoder = /* @__PURE__ */ new TextEncoder()
const maxRemembered = 20_000

/** An id with a good signature. */
export interface SignedId {
  readonly id: string
  readonly signature: string
  readonly hasOldSignature: boolean
}

/** For texts of one length. It takes as long wherever they differ. */
function isSame(one: string, other: string): boolean {
  let difference = 0
  for (let index = 0; index < one.length; index++) {
    difference |= one.charCodeAt(index) ^ other.charCodeAt(index)
  }
  return difference === 0
}

/**
 * Signs ids, and checks signatures. `crypto.subtle` costs more than all the rest of a request on Node,
 * so the good signatures of recent ids are remembered. A bad one never is.
 */
export class Signer {
  readonly #prefix: string
  readonly #secrets: readonly string[]
  readonly #good = new LRUCache<string, SignedId>({
    maxSize: maxRemembered,
    sizeCalculation: () => 1,
  })
  #keys: Promise<CryptoKey[]> | undefined

  /** What is signed is `prefix` and the id. The first secret signs, and all are accepted. */
  constructor(prefix: string, secrets: readonly string[]) {
    this.#prefix = prefix
    this.#secrets = secrets
  }

  /** The signature, in hex. */
  async sign(id: string): Promise<string> {
    const [key] = await this.#importKeys()
    const bytes = await crypto.subtle.sign(hmac, key!, encoder.encode(this.#prefix + id))
    return this.#remember({ id, signature: toHex(new Uint8Array(bytes)), hasOldSignature: false })
      .signature
  }

  /** `signature` must be 64 hex digits. */
  check(id: string, signature: string): Awaitable<SignedId | undefined> {
    const known = this.#good.get(id)
    return known && isSame(known.signature, signature) ? known : this.#verify(id, signature)
  }

  async #verify(id: string, signature: string): Promise<SignedId | undefined> {
    const bytes = Uint8Array.from(signature.match(/../g)!, (pair) => Number.parseInt(pair, 16))
    for (const [index, key] of (await this.#importKeys()).entries()) {
      if (await crypto.subtle.verify(hmac, key, bytes, encoder.encode(this.#prefix + id))) {
        return this.#remember({ id, signature, hasOldSignature: index > 0 })
      }
    }
    return undefined
  }

  #remember(signed: SignedId): SignedId {
    // A slice of a string keeps all of it alive, and these were cut from a Cookie header.
    const copy = JSON.parse(JSON.stringify(signed)) as SignedId
    this.#good.set(copy.id, copy)
    return copy
  }

  #importKeys(): Promise<CryptoKey[]> {
    return (this.#keys ??= Promise.all(
      this.#secrets.map((secret) =>
        crypto.subtle.importKey('raw', encoder.encode(secret), hmac, false, ['sign', 'verify']),
      ),
    ))
  }
}
