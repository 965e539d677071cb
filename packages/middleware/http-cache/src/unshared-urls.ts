import type { Exchange } from './exchange.ts'

const rememberMs = 60_000
const justMs = 1000
const maxUrls = 2000

/** A private page for those who are logged in says nothing about the page for those who are not. */
function nameOf({ keyed, demands }: Exchange): string {
  return `${Number(demands.cookie)}${Number(demands.authorization || demands.mayBeCredentials)}${keyed.url}`
}

/** The URLs whose last response was of no use to waiters, so that nobody waits for the next. */
export class UnsharedUrls {
  /** Oldest first. */
  readonly #until = new Map<string, number>()

  has(exchange: Exchange): boolean {
    return (this.#until.get(nameOf(exchange)) ?? 0) > Date.now()
  }

  /** Whether to add it again would change next to nothing, so that a busy URL can skip the work. */
  wasJustAdded(exchange: Exchange): boolean {
    return (this.#until.get(nameOf(exchange)) ?? 0) > Date.now() + rememberMs - justMs
  }

  add(exchange: Exchange): void {
    const name = nameOf(exchange)
    this.#until.delete(name)
    if (this.#until.size >= maxUrls) this.#until.delete(this.#until.keys().next().value!)
    this.#until.set(name, Date.now() + rememberMs)
  }

  delete(exchange: Exchange): void {
    this.#until.delete(nameOf(exchange))
  }
}
