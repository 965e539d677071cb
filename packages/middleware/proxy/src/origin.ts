import type { Address } from './address.ts'
import { exchange } from './exchange.ts'
import { OriginFailure } from './failure.ts'
import type { ProxyOptions } from './options.ts'
import { OriginPool } from './origin-pool.ts'

/** One origin: its connections, and whether it is out of the rotation. */
export class Origin {
  readonly address: Address
  readonly pool: OriginPool
  /** How many responses it has given. */
  answers = 0
  /** Why it was taken out, until it answers again. */
  failure: OriginFailure | undefined
  readonly #options: ProxyOptions
  #outUntil = 0
  #probe: Promise<void> | undefined
  #isConfirmed = false

  constructor(address: Address, options: ProxyOptions) {
    this.address = address
    this.pool = new OriginPool(address, options)
    this.#options = options
  }

  get isOut(): boolean {
    if (this.failure === undefined) return false
    return this.#probe !== undefined || performance.now() < this.#outUntil
  }

  /** Whether it was taken out over one request, which may have been a slow page of a healthy origin. */
  get isInDoubt(): boolean {
    return this.failure?.wasSent === true && !this.#isConfirmed
  }

  confirmOut(): void {
    this.#isConfirmed = true
  }

  markAnswered(): void {
    this.answers++
    if (this.failure === undefined) return
    this.failure = undefined
    this.#isConfirmed = false
    this.#options.onOriginChange?.({ origin: this.address.name, isUp: true })
  }

  markFailed(failure: OriginFailure): void {
    const wasUp = this.failure === undefined
    this.failure = failure
    this.#outUntil = performance.now() + (this.#options.failTimeoutMs ?? 5000)
    if (!wasUp) return
    const error = failure.cause as Error
    this.#options.onOriginChange?.({ origin: this.address.name, isUp: false, error })
  }

  /** Asks whether it is back, so that no client has to wait for a timeout to find out. One at a time. */
  probe(): Promise<void> {
    return (this.#probe ??= this.#ask().finally(() => (this.#probe = undefined)))
  }

  async #ask(): Promise<void> {
    const path = this.address.url.pathname
    try {
      const call = { method: 'OPTIONS', path, headers: ['via', '1.1 tenon'], body: null }
      const { body } = await exchange(this.pool, call)
      body?.cancel()
      this.markAnswered()
    } catch (error) {
      if (error instanceof OriginFailure && this.failure !== undefined) this.markFailed(error)
    }
  }
}
