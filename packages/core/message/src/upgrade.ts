import type { LoggerInterface } from '@tenon/logger-interface'
import type { AttributeKey, ResponseInterface } from '@tenon/message-interface'

/** What outlives a request: the server that a connection belongs to. */
export interface UpgradeHost {
  /** The adapter's logger, for failures that nothing else catches. */
  readonly logger: LoggerInterface | undefined
  /** What is open. At shutdown the server calls each `shutDown`, at once for one that is added later. */
  readonly live?:
    | {
        /** Asks to be told of the shutdown. */
        add(connection: { shutDown(): void }): void
        /** Takes that back. */
        delete(connection: { shutDown(): void }): void
      }
    | undefined
  /** Gives work that never rejects the grace of the server's shutdown. */
  waitUntil?(work: Promise<unknown>): void
}

/** A connection as its adapter hands it over. */
export type UpgradedConnection =
  | {
      /** Node's HTTP/1.1. Nothing has been written, so the taker writes the 101. */
      readonly kind: 'node'
      /** The `IncomingMessage`. */
      readonly request: unknown
      /** The `net.Socket`. Bytes that came after the request are still in it. */
      readonly socket: unknown
    }
  | {
      /** Bun, Deno or Workers. The taker returns the runtime's own 101. */
      readonly kind: 'fetch'
      /** The request that the runtime made. */
      readonly request: Request
      /** The second argument of `fetch`. */
      readonly platform: unknown
    }
  | {
      /** An adapter that completes the handshake itself, as the test client does. */
      readonly kind: 'websocket'
      /** An open socket with the `send`, `close` and events of the web's `WebSocket`. */
      readonly socket: unknown
    }

/** Takes a connection over. `response` is the 101 as it came out of the pipeline. */
export type UpgradeTaker = (
  connection: UpgradedConnection,
  response: ResponseInterface,
  host: UpgradeHost,
) => Promise<void> | Response | undefined

/** An adapter's offer to let a request's connection change its protocol. */
export interface UpgradeOffer {
  /** Which kind of connection the taker will get. */
  readonly kind: UpgradedConnection['kind']
  /**
   * Names who takes the connection if the response turns out to be a 101. The last call counts.
   * `undefined` says that the handshake has reached its handler, which refuses it.
   */
  accept(taker: UpgradeTaker | undefined): void
}

/**
 * Set by an adapter that can hand this request's connection over. The taker travels here and not on
 * the response, so the 101 is a plain response that any middleware may copy or rebuild.
 */
export const upgradeKey: AttributeKey<UpgradeOffer> = Symbol.for('tenon.upgrade')

/** For adapters: what to fail with when the response is a 101 and nobody has accepted an offer. */
export function strayUpgradeError(): Error {
  return new TypeError('A 101 needs somebody to take the connection; make it with webSocket()')
}
