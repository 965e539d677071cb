/** How long a call goes on for nobody, in case another request comes to wait for it. */
const graceMs = 1000

/**
 * The signal of a call inward that fills the store. While it does, the call outlives its client: briefly
 * if nobody waits for it, and else up to a timeout. After `release` it follows the client's signal.
 */
export class Lifeline {
  readonly #controller = new AbortController()
  readonly #client: AbortSignal | undefined
  readonly #timeoutMs: number
  readonly #timers: ReturnType<typeof setTimeout>[] = []
  #state: 'filling' | 'released' | 'complete' = 'filling'

  /** Without `isAwaited`, the call has the client's own signal, and ends with it. */
  constructor(client: AbortSignal | undefined, timeoutMs: number, isAwaited?: () => boolean) {
    this.#client = client
    this.#timeoutMs = timeoutMs
    const abort = (): void => this.#controller.abort(client?.reason)
    const onLeave = (): void => {
      if (this.#state === 'complete') return
      if (this.#state === 'released' || isAwaited === undefined) return abort()
      this.limit()
      this.#timers.push(setTimeout(() => isAwaited() || abort(), graceMs))
    }
    if (client === undefined) this.limit()
    else if (client.aborted) onLeave()
    else client.addEventListener('abort', onLeave, { once: true })
  }

  get signal(): AbortSignal {
    return this.#controller.signal
  }

  /** No client needs the call any more, so it has only so long. */
  limit(): void {
    if (this.#state !== 'filling') return
    const message = `No whole response came within backgroundTimeoutMs (${this.#timeoutMs})`
    const abort = (): void => this.#controller.abort(new DOMException(message, 'AbortError'))
    this.#timers.push(setTimeout(abort, this.#timeoutMs))
  }

  /** The whole response has come, so nothing is left to abort. */
  complete(): void {
    this.#leave('complete')
  }

  /** The store needs the call no more. */
  release(): void {
    if (this.#state !== 'filling') return
    this.#leave('released')
    if (this.#client?.aborted) this.#controller.abort(this.#client.reason)
  }

  #leave(state: 'released' | 'complete'): void {
    this.#state = state
    for (const timer of this.#timers) clearTimeout(timer)
  }
}
