import { errors } from 'undici'
import type { Address } from './address.ts'
import { type Connection, connectionFactory, defaultConnectTimeoutMs } from './connection.ts'
import type { ProxyOptions } from './options.ts'

/**
 * The connections to one origin. Requests wait for a free one here: undici's own queue has no
 * timeout, and keeps a request whose client has left.
 */
export class OriginPool {
  readonly #create: () => Connection
  readonly #maxConnections: number
  readonly #connectTimeoutMs: number
  readonly #all: Connection[] = []
  readonly #free: Connection[] = []
  readonly #waiting = new Set<(connection: Connection) => void>()
  #isEnded = false

  constructor(address: Address, options: ProxyOptions) {
    this.#create = connectionFactory(address, options)
    this.#maxConnections = options.maxConnections ?? 4096
    this.#connectTimeoutMs = options.connectTimeoutMs ?? defaultConnectTimeoutMs
  }

  /** A connection for one request, if one is free. The last one used comes first, so spare ones close. */
  take(): Connection | undefined {
    if (this.#isEnded) throw new errors.ClientDestroyedError()
    if (this.#free.length > 0) return this.#free.pop()
    if (this.#all.length >= this.#maxConnections) return undefined
    const connection = this.#create()
    this.#all.push(connection)
    return connection
  }

  /** The next connection that comes free. */
  wait(signal: AbortSignal | undefined): Promise<Connection> {
    signal?.throwIfAborted()
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        clearTimeout(timer)
        signal?.removeEventListener('abort', abort)
        this.#waiting.delete(go)
      }
      const go = (connection: Connection): void => {
        leave()
        resolve(connection)
      }
      const abort = (): void => {
        leave()
        reject(signal?.reason)
      }
      const expire = (): void => {
        leave()
        reject(new errors.ConnectTimeoutError('No connection came free; raise "maxConnections"'))
      }
      const timer =
        this.#connectTimeoutMs > 0 ? setTimeout(expire, this.#connectTimeoutMs) : undefined
      signal?.addEventListener('abort', abort)
      this.#waiting.add(go)
    })
  }

  release(connection: Connection): void {
    if (this.#waiting.size === 0) this.#free.push(connection)
    else this.#waiting.values().next().value!(connection)
  }

  /** Fails the requests that are under way. Those that wait get a closed connection, and fail on it. */
  async end(): Promise<void> {
    this.#isEnded = true
    await Promise.all(this.#all.map(({ client }) => client.destroy()))
  }
}
