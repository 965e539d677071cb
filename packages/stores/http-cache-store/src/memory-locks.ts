import type { RequestInterface } from '@tenon/message-interface'

interface Lease {
  readonly holder: RequestInterface
  readonly expires: number
}

/** Leases even in memory: a Worker can end a request without running its `finally` blocks. */
export class MemoryLocks {
  /** In order of expiry. */
  readonly #leases = new Map<string, Lease>()
  readonly #leaseMs: number

  constructor(leaseMs: number) {
    this.#leaseMs = leaseMs
  }

  holderOf(key: string): RequestInterface | undefined {
    const now = Date.now()
    for (const [oldest, { expires }] of this.#leases) {
      if (expires > now) break
      this.#leases.delete(oldest)
    }
    return this.#leases.get(key)?.holder
  }

  take(key: string, holder: RequestInterface): boolean {
    const present = this.holderOf(key)
    if (present !== undefined) return present === holder
    this.#leases.set(key, { holder, expires: Date.now() + this.#leaseMs })
    return true
  }

  release(key: string, holder: RequestInterface): boolean {
    return this.holderOf(key) === holder && this.#leases.delete(key)
  }

  releaseAll(): void {
    this.#leases.clear()
  }
}
