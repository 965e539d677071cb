/** For adapters: an `AbortController` that makes its signal only on demand, since Node is slow at that. */
export class AbortSource {
  #controller: AbortController | undefined
  #listeners: Set<(reason: unknown) => void> | undefined
  #abort: { readonly reason: unknown } | undefined

  /** Whether `abort` has been called. */
  get aborted(): boolean {
    return this.#abort !== undefined
  }

  /** The signal. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.#abort) this.#controller.abort(this.#abort.reason)
    return this.#controller.signal
  }

  /** What `onAbort` does, with no signal. */
  watch(listener: (reason: unknown) => void): () => void {
    if (this.#abort) listener(this.#abort.reason)
    else (this.#listeners ??= new Set()).add(listener)
    return () => this.#listeners?.delete(listener)
  }

  /** Aborts the signal, then tells the listeners. Only the first call counts. */
  abort(reason: unknown): void {
    if (this.#abort) return
    this.#abort = { reason }
    this.#controller?.abort(reason)
    for (const listener of this.#listeners ?? []) listener(reason)
  }
}
