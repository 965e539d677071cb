import type { ContextChanges, ResponseOutcome } from '@tenon/message-interface'

/** Plays the adapter's part for one request: its context, and the end of its response. */
export class Connection {
  readonly #abort = new AbortController()
  readonly #listeners: ((outcome: ResponseOutcome) => void)[] = []
  readonly #work: Promise<unknown>[] = []
  #outcome: ResponseOutcome | undefined

  readonly context: ContextChanges = {
    remoteAddress: '127.0.0.1',
    httpVersion: '1.1',
    signal: this.#abort.signal,
    waitUntil: (work) => void this.#work.push(work.catch(() => {})),
    onFinish: (listener) => {
      if (this.#outcome) listener(this.#outcome)
      else this.#listeners.push(listener)
    },
  }

  /** Ends the response, and waits for the work that outlasts it. */
  async finish(result: Omit<ResponseOutcome, 'markReported'>): Promise<void> {
    if (result.aborted) this.#abort.abort()
    const outcome = (this.#outcome = { ...result, markReported() {} })
    for (const listener of this.#listeners.splice(0)) listener(outcome)
    for (const work of this.#work) await work
  }
}
