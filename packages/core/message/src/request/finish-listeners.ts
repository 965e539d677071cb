import { logError } from '@tenon/errors'
import type { LoggerInterface } from '@tenon/logger-interface'
import type { ResponseOutcome } from '@tenon/message-interface'

/** For adapters: keeps the promises of `ContextInterface.onFinish` for one request. */
export class FinishListeners {
  readonly #logger: LoggerInterface | undefined
  readonly #listeners: ((outcome: ResponseOutcome) => void)[] = []
  #outcome: ResponseOutcome | undefined

  /** Failures are reported to `logger`, or else to standard error. */
  constructor(logger?: LoggerInterface) {
    this.#logger = logger
  }

  /** Adds a listener, or calls it at once if the response has finished. */
  add(listener: (outcome: ResponseOutcome) => void): void {
    if (this.#outcome) this.#call(listener)
    else this.#listeners.push(listener)
  }

  /**
   * Calls the listeners, the first time only. Then reports the body's `error`, as a failure of
   * `request`, unless a listener has done so.
   */
  finish(
    result: Omit<ResponseOutcome, 'markReported'>,
    request: { readonly method: string; readonly path: string },
  ): void {
    if (this.#outcome) return
    let reported = result.error === undefined
    this.#outcome = Object.assign({ markReported: (): void => void (reported = true) }, result)
    for (const listener of this.#listeners.splice(0)) this.#call(listener)
    if (reported) return
    const context = { method: request.method, path: request.path, error: result.error }
    logError(this.#logger, 'The response body of {method} {path} failed', context)
  }

  #call(listener: (outcome: ResponseOutcome) => unknown): void {
    const run = async (): Promise<unknown> => listener(this.#outcome!)
    run().catch((error: unknown) =>
      logError(this.#logger, 'An onFinish listener failed', { error }),
    )
  }
}
