import { randomUUID } from 'node:crypto'
import { type Evaluate, isOne } from './client.ts'

const takeScript = `
if redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2], 'NX') then return 1 end
return redis.call('GET', KEYS[1]) == ARGV[1] and 1 or 0`

const releaseScript = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('DEL', KEYS[1]) or 0`

const isTakenScript = `return redis.call('EXISTS', KEYS[1])`

/** Leases. Each holds its owner's random token, and only that token releases it. */
export class RedisLocks {
  readonly #evaluate: Evaluate
  readonly #leaseMs: number
  readonly #tokens = new WeakMap<object, string>()
  /** The leases that this instance may still hold, by key, oldest first. */
  readonly #held = new Map<string, { readonly token: string; readonly endsAt: number }>()

  constructor(evaluate: Evaluate, leaseMs: number) {
    this.#evaluate = evaluate
    this.#leaseMs = leaseMs
  }

  async take(key: string, owner: object): Promise<boolean> {
    const known = this.#tokens.get(owner)
    const token = known ?? randomUUID()
    this.#tokens.set(owner, token)
    try {
      const taken = isOne(await this.#evaluate(takeScript, [key], [token, String(this.#leaseMs)]))
      if (taken) this.#remember(key, token)
      return taken
    } catch (error) {
      // A Redis that was only frozen grants the lease when it thaws, to an owner that has gone.
      if (known === undefined) this.#release(key, token).catch(() => {})
      throw error
    }
  }

  async release(key: string, owner: object): Promise<boolean> {
    const token = this.#tokens.get(owner)
    return token !== undefined && this.#release(key, token)
  }

  async isTaken(key: string): Promise<boolean> {
    return isOne(await this.#evaluate(isTakenScript, [key], []))
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.#held].map(([key, { token }]) => this.#release(key, token)))
  }

  async #release(key: string, token: string): Promise<boolean> {
    const released = isOne(await this.#evaluate(releaseScript, [key], [token]))
    if (this.#held.get(key)?.token === token) this.#held.delete(key)
    return released
  }

  #remember(key: string, token: string): void {
    const now = performance.now()
    for (const [other, { endsAt }] of this.#held) {
      if (endsAt > now) break
      this.#held.delete(other)
    }
    this.#held.delete(key)
    this.#held.set(key, { token, endsAt: now + this.#leaseMs })
  }
}
