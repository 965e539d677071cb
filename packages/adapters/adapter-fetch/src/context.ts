import { logError } from '@tenon/errors'
import type { LoggerInterface } from '@tenon/logger-interface'
import { FinishListeners, strayUpgradeError } from '@tenon/message/adapter'
import {
  bodySize,
  cancelBody,
  type UpgradeOffer,
  type UpgradeTaker,
} from '@tenon/message/middleware'
import type {
  Body,
  ContextInterface,
  ResponseInterface,
  ResponseOutcome,
} from '@tenon/message-interface'
import { type Peer, peerOf } from './peer.ts'

/** The third argument of a Worker's `fetch`. */
export interface ExecutionContext {
  /** Keeps the Worker alive until the promise settles. */
  waitUntil(work: Promise<unknown>): void
}

type Result = Omit<ResponseOutcome, 'markReported'>

export class FetchContext implements ContextInterface, UpgradeOffer {
  // Its own offer, since reading `Upgrade` would make Bun build the headers of every request.
  readonly kind = 'fetch'
  taker: UpgradeTaker | undefined
  readonly startedAt = performance.now()
  readonly localAddress: undefined
  readonly localPort: undefined
  readonly httpVersion: undefined
  readonly workerId: undefined
  readonly secure: boolean
  readonly platform: unknown
  // Also keeps the request alive: its signal stops following its source once it is collected.
  readonly #request: Request
  readonly #execution: ExecutionContext | undefined
  readonly #logger: LoggerInterface | undefined
  #peer: Peer | undefined
  #controller: AbortController | undefined
  #listeners: FinishListeners | undefined
  #result: Result | undefined
  #wholeBody: Body = null

  constructor(
    request: Request,
    platform?: unknown,
    execution?: ExecutionContext,
    logger?: LoggerInterface,
  ) {
    this.secure = request.url.startsWith('https:')
    this.platform = platform
    this.#request = request
    this.#execution = execution
    this.#logger = logger
  }

  get remoteAddress(): string | undefined {
    return this.#findPeer().address
  }

  get remotePort(): number | undefined {
    return this.#findPeer().port
  }

  /** Not the native signal itself: that misses a cancelled body, and on Deno aborts on success too. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController())
      const { signal } = this.#request
      const follow = (): void => {
        if (this.#result?.aborted ?? signal.aborted) controller.abort(signal.reason)
      }
      signal.addEventListener('abort', follow, { once: true })
      follow()
    }
    return this.#controller.signal
  }

  sendInformational(): void {
    // The Fetch API has no way to send one.
  }

  waitUntil(work: Promise<unknown>): void {
    const watched = Promise.resolve(work).catch((error: unknown) =>
      logError(this.#logger, 'Background work failed', { error }),
    )
    this.#execution?.waitUntil(watched)
  }

  onFinish(listener: (outcome: ResponseOutcome) => void): void {
    this.#listeners ??= new FinishListeners(this.#logger)
    this.#listeners.add(listener)
    this.#announce()
  }

  accept(taker: UpgradeTaker | undefined): void {
    this.taker = taker
  }

  /** Hands the connection over, and gives the runtime's own 101. */
  upgrade(response: ResponseInterface): Response {
    // Bun and Deno forget the peer with the request.
    this.#findPeer()
    const connection = { kind: 'fetch', request: this.#request, platform: this.platform } as const
    const native = this.taker?.(connection, response, {
      logger: this.#logger,
      waitUntil: this.#execution?.waitUntil.bind(this.#execution),
    })
    if (!native || native instanceof Promise) throw strayUpgradeError()
    cancelBody(response.body)
    this.finish({ aborted: false, bytesSent: 0 })
    return native
  }

  /** The response is with the runtime in full, or never will be. Only the first call counts. */
  finish(result: Result): void {
    if (this.#result) return
    this.#result = result
    if (result.aborted) this.#controller?.abort()
    if (result.error !== undefined) this.#listeners ??= new FinishListeners(this.#logger)
    this.#announce()
  }

  /** The response went to the runtime in one piece. It is measured only if somebody asks. */
  finishWhole(body: Body): void {
    this.#wholeBody = body
    const isWatched = Boolean(this.#listeners ?? this.#controller)
    this.finish({ aborted: isWatched && this.#request.signal.aborted, bytesSent: 0 })
  }

  #findPeer(): Peer {
    return (this.#peer ??= peerOf(this.#request, this.platform))
  }

  #announce(): void {
    const result = this.#result
    if (!result || !this.#listeners) return
    const { method, url } = this.#request
    const wholeSize = result.aborted ? 0 : bodySize(this.#wholeBody)!
    this.#listeners.finish(
      { ...result, bytesSent: result.bytesSent + wholeSize },
      { method, path: url.replace(/^\w+:\/\/[^/]*|\?.*/g, '') },
    )
  }
}
