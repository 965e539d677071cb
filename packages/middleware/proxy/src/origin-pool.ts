import { buildConnector, type Dispatcher, errors, Pool } from 'undici'
import type { ProxyOptions } from './options.ts'

/** The most bytes of a response's headers. Node's default is too little for some sites' cookies. */
const maxHeaderSize = 64 * 1024

/**
 * The connections to one origin. Requests wait for a free one here: undici's own queue has no
 * timeout, and keeps a request whose client has left.
 */
export class OriginPool extends Pool {
  readonly #connectTimeoutMs: number
  readonly #waiting = new Set<() => void>()
  #isFull = false

  constructor(origin: URL, options: ProxyOptions) {
    const { connectTimeoutMs = 10_000 } = options
    const connect = buildConnector({ ...options.tls, timeout: connectTimeoutMs })
    super(origin.origin, {
      connections: options.maxConnections ?? 4096,
      headersTimeout: options.headersTimeoutMs ?? 60_000,
      bodyTimeout: options.bodyTimeoutMs ?? 300_000,
      maxHeaderSize,
      // undici would check the certificate against the Host header, which may be the client's.
      connect: (place, done) =>
        connect({ ...place, host: origin.host, servername: undefined }, done),
    })
    this.#connectTimeoutMs = connectTimeoutMs
    this.on('drain', () => this.#admit())
  }

  override dispatch(
    options: Dispatcher.DispatchOptions,
    handler: Dispatcher.DispatchHandler,
  ): boolean {
    const hasRoom = super.dispatch(options, handler)
    this.#isFull = !hasRoom && !this.destroyed
    return hasRoom
  }

  /** Calls `send`, which makes one request of this pool, as soon as a connection is free for it. */
  whenFree<T>(signal: AbortSignal, send: () => Promise<T>): Promise<T> {
    if (!this.#isFull) return send()
    signal.throwIfAborted()
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearTimeout(timer)
        signal.removeEventListener('abort', abort)
        this.#waiting.delete(go)
      }
      const go = (): void => {
        leave()
        resolve(send())
      }
      const abort = (): void => {
        leave()
        reject(signal.reason)
      }
      const expire = (): void => {
        leave()
        reject(new errors.ConnectTimeoutError('No connection came free; raise "maxConnections"'))
      }
      const timer =
        this.#connectTimeoutMs > 0 ? setTimeout(expire, this.#connectTimeoutMs) : undefined
      signal.addEventListener('abort', abort)
      this.#waiting.add(go)
    })
  }

  /** Fails the requests that are under way or waiting. */
  end(): Promise<void> {
    const ended = this.destroy()
    this.#admit()
    return ended
  }

  #admit(): void {
    this.#isFull = false
    for (const go of this.#waiting) {
      go()
      if (this.#isFull) break
    }
  }
}
