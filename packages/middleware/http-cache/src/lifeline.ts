import { AbortSource, abortSourceKey } from '@tenon/message/adapter'
import { onAbort } from '@tenon/message/middleware'
import type { ContextChanges, ContextInterface } from '@tenon/message-interface'

/** How long a call goes on for nobody, in case another request comes to wait for it. */
const graceMs = 1000

/**
 * The signal of a call inward that fills the store. While it does, the call outlives its client: briefly
 * if nobody waits for it, and else up to a timeout. After `release` it follows the client's signal.
 */
export class Lifeline {
  readonly source: AbortSource = new AbortSource()
  readonly #timeoutMs: number
  readonly #timers: ReturnType<typeof setTimeout>[] = []
  #holders = 0
  /** Set once the client has left. */
  #left: { reason: unknown } | undefined
  /** The abort that waits for the last holder. */
  #postponed: (() => void) | undefined
  #state: 'filling' | 'released' | 'complete' = 'filling'

  /**
   * Without `isAwaited`, the call has the client's own signal, and ends with it. An outgoing call has no
   * grace, in which `retry` would send again what the caller has aborted.
   */
  constructor(
    client: ContextInterface | undefined,
    timeoutMs: number,
    isOutgoing: boolean,
    isAwaited?: () => boolean,
  ) {
    this.#timeoutMs = timeoutMs
    const onLeave = (reason: unknown): void => {
      const abort = (): void => this.#abort(reason)
      this.#left = { reason }
      if (this.#state === 'complete') return
      if (this.#state === 'released' || isAwaited === undefined) return abort()
      if (isOutgoing && !isAwaited()) return abort()
      this.limit()
      this.#timers.push(setTimeout(() => isAwaited() || abort(), graceMs))
    }
    if (client === undefined) this.limit()
    else onAbort(client, onLeave)
  }

  /** What gives a context this signal, which is still made only on demand. */
  asChanges(): ContextChanges {
    const { source } = this
    const changes = {
      get signal(): AbortSignal {
        return source.signal
      },
      [abortSourceKey]: (asked: object): AbortSource | undefined =>
        asked === changes ? source : undefined,
    }
    return changes
  }

  /** No client needs the call any more, so it has only so long. */
  limit(): void {
    if (this.#state !== 'filling') return
    const message = `No whole response came within backgroundTimeoutMs (${this.#timeoutMs})`
    const abort = (): void => this.#abort(new DOMException(message, 'AbortError'))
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
    if (this.#left) this.#abort(this.#left.reason)
  }

  /** Keeps the call going for a client that has joined it, until the function that this gives is called. */
  hold(): () => void {
    this.#holders++
    return () => {
      if (--this.#holders === 0 && this.#state !== 'complete') this.#postponed?.()
    }
  }

  #abort(reason: unknown): void {
    if (this.#holders === 0) this.source.abort(reason)
    else this.#postponed ??= () => this.source.abort(reason)
  }

  #leave(state: 'released' | 'complete'): void {
    this.#state = state
    for (const timer of this.#timers) clearTimeout(timer)
  }
}
