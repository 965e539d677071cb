import { checkJsonValue } from './json-value.ts'
import { randomHex } from './random.ts'
import type { Content, Stored } from './record.ts'

/** What a session keeps for as long as it keeps its id. */
export interface Identity {
  readonly id: string
  readonly secret: string
  readonly createdAt: number
}

function newIdentity(): Identity {
  return { id: randomHex(), secret: randomHex(), createdAt: Date.now() }
}

function toMap(values: Content['data'] = {}): Map<string, unknown> {
  const map = new Map<string, unknown>()
  for (const key of Object.keys(values)) map.set(key, values[key])
  return map
}

function checkKey(key: string): string {
  if (typeof key === 'string' && key !== '') return key
  const found = key === '' ? 'an empty one' : typeof key
  throw new TypeError(`A session key is a string that is not empty; got ${found}`)
}

/** One request's copy of a session, and what that request did to it. It implements `Session`. */
export class Draft {
  identity: Identity
  /** What becomes of the stored session that this one began as. */
  fate: 'kept' | 'copied' | 'replaced' | 'destroyed' = 'kept'
  /** Whether it is worth storing even while it is empty. */
  isWanted: boolean
  /** Why it can no longer be changed. */
  sealedBy: (() => Error) | undefined
  readonly close: () => Promise<void>
  readonly #data: Map<string, unknown>
  readonly #flash: Map<string, unknown>
  /** The content that it began with, for as long as nothing can have changed it. */
  #untouched: string | undefined

  constructor(stored: Stored | undefined, close: () => Promise<void>) {
    this.#untouched = stored?.record.content
    const { data, flash }: Partial<Content> = JSON.parse(this.#untouched ?? '{}')
    this.#data = toMap(data)
    this.#flash = toMap(flash)
    this.identity = stored
      ? { id: stored.id, secret: stored.record.secret, createdAt: stored.record.createdAt }
      : newIdentity()
    this.isWanted = stored !== undefined
    this.close = close
  }

  get id(): string {
    return this.identity.id
  }

  get isEmpty(): boolean {
    return this.#data.size + this.#flash.size === 0
  }

  get hasAnyFlash(): boolean {
    return this.#flash.size > 0
  }

  /** The values as JSON, checked again: one may have been changed in place since it was set. */
  content(entryLimit: number): string {
    if (this.#untouched !== undefined) return this.#untouched
    for (const [key, value] of [...this.#data, ...this.#flash]) checkJsonValue(key, value)
    const [data, flash] = [Object.fromEntries(this.#data), Object.fromEntries(this.#flash)]
    const json = JSON.stringify({ data, flash })
    if (3 * json.length > entryLimit && new TextEncoder().encode(json).length > entryLimit) {
      throw new RangeError(
        `The session is over ${entryLimit} bytes; store less, or raise "entryLimit"`,
      )
    }
    return json
  }

  get(key: string, fallback?: unknown): unknown {
    if (!this.has(key)) return fallback
    const value = this.#data.get(key)
    // Its holder may change it in place.
    if (typeof value === 'object') this.#untouched = undefined
    return value
  }

  has(key: string): boolean {
    return this.#data.has(checkKey(key))
  }

  hasFlash(key: string): boolean {
    return this.#flash.has(checkKey(key))
  }

  set(key: string, value: unknown): void {
    this.#put(this.#data, key, value)
  }

  remove(key: string): void {
    this.#put(this.#data, key, undefined)
  }

  flash(key: string, value: unknown): void {
    this.#put(this.#flash, key, value)
  }

  getFlash(key: string, fallback?: unknown): unknown {
    if (!this.hasFlash(key)) return fallback
    const value = this.#flash.get(key)
    this.#put(this.#flash, key, undefined)
    return value
  }

  regenerate(deleteOld = true): void {
    this.#checkOpen()
    if (this.fate === 'kept' || this.fate === 'copied')
      this.fate = deleteOld ? 'replaced' : 'copied'
    this.identity = newIdentity()
  }

  destroy(): void {
    this.#checkOpen()
    this.fate = 'destroyed'
    this.identity = newIdentity()
    this.isWanted = false
    this.#untouched = undefined
    this.#data.clear()
    this.#flash.clear()
  }

  keep(): void {
    if (this.isWanted) return
    this.#checkOpen()
    this.isWanted = true
  }

  #put(values: Map<string, unknown>, key: string, value: unknown): void {
    this.#checkOpen()
    checkKey(key)
    this.#untouched = undefined
    if (value === undefined) return void values.delete(key)
    checkJsonValue(key, value)
    values.set(key, value)
  }

  #checkOpen(): void {
    if (this.sealedBy !== undefined) throw this.sealedBy()
  }
}
