import type { TLSSocket } from 'node:tls'
import { AbortSource, abortSourceKey, FinishListeners } from '@tenon/message/adapter'
import type { ContextInterface, HeadersInput, ResponseOutcome } from '@tenon/message-interface'
import { type Addresses, copyAddresses } from './addresses.ts'
import { isHttp2Request, type NodeRequest, type NodeResponse } from './node-types.ts'
import { inBackground, type Settings } from './options.ts'
import { isClosed, onResponseEnd } from './response-end.ts'
import { writeInterim } from './write-head.ts'

/** Listens to the response only once somebody asks for the signal or for its end. */
export class NodeContext implements ContextInterface {
  readonly startedAt = performance.now()
  readonly secure: boolean
  bytesSent = 0
  readonly #req: NodeRequest
  readonly #res: NodeResponse
  readonly #settings: Settings
  readonly #addresses: Addresses
  #abortSource: AbortSource | undefined
  #listeners: FinishListeners | undefined
  #watching = false
  /** `sent` is handed to Node in full; only a watcher learns whether it left the machine. */
  #delivery: 'open' | 'sent' | 'complete' | 'aborted' = 'open'
  #answered = false
  #failure: Pick<ResponseOutcome, 'error' | 'replacementStatus'> | undefined

  constructor(req: NodeRequest, res: NodeResponse, settings: Settings) {
    this.#req = req
    this.#res = res
    this.#settings = settings
    const { socket } = req
    this.secure = (socket as Partial<TLSSocket>).encrypted === true
    // An HTTP/2 stream forgets its socket when it closes.
    this.#addresses = isHttp2Request(req) ? copyAddresses(socket) : socket
  }

  get remoteAddress(): string | undefined {
    return this.#addresses.remoteAddress
  }

  get remotePort(): number | undefined {
    return this.#addresses.remotePort
  }

  get localAddress(): string | undefined {
    return this.#addresses.localAddress
  }

  get localPort(): number | undefined {
    return this.#addresses.localPort
  }

  get httpVersion(): string {
    return isHttp2Request(this.#req) ? '2' : this.#req.httpVersion
  }

  get workerId(): number | undefined {
    return this.#settings.workerId
  }

  get platform(): NodeRequest {
    return this.#req
  }

  get signal(): AbortSignal {
    return this.#watchedSource().signal
  }

  [abortSourceKey](asked: object): AbortSource | undefined {
    return asked === this ? this.#watchedSource() : undefined
  }

  get closing(): AbortSignal | undefined {
    return this.#settings.hosted ? undefined : this.#settings.shutdown.signal
  }

  sendInformational(status: number, headers?: HeadersInput): void {
    writeInterim(this.#res, status, headers)
  }

  waitUntil(work: Promise<unknown>): void {
    inBackground(this.#settings, work)
  }

  onFinish(listener: (outcome: ResponseOutcome) => void): void {
    this.#listeners ??= new FinishListeners(this.#settings.logger)
    this.#listeners.add(listener)
    this.#watch()
  }

  /** The handler has given its response. */
  answered(): void {
    this.#answered = true
    if (this.#watching) this.#watch()
  }

  /** The last byte goes to Node now. */
  sent(): void {
    if (this.#delivery === 'open') this.#delivery = 'sent'
  }

  /** The connection is no longer HTTP's. `status` is what went out, if not the handler's own. */
  handedOver(status: number | undefined): void {
    this.#answered = this.#watching = true
    if (status !== undefined) this.#failure = { replacementStatus: status }
    this.#ended(true)
  }

  /** The server ends a body that would go on. */
  interrupted(): void {
    this.#ended(false)
  }

  /** The response's body has failed. */
  failed(error: unknown, replacementStatus: number | undefined): void {
    if (this.#delivery === 'aborted') return
    this.#failure = {
      error: error ?? new Error('The response body failed without a reason'),
      replacementStatus,
    }
    this.#listeners ??= new FinishListeners(this.#settings.logger)
    this.#delivery = 'aborted'
    this.#announce()
  }

  #watchedSource(): AbortSource {
    this.#abortSource ??= new AbortSource()
    this.#watch()
    return this.#abortSource
  }

  #watch(): void {
    if (!this.#watching) {
      this.#watching = true
      if (isClosed(this.#res)) this.#ended(this.#delivery === 'sent')
      else
        onResponseEnd(this.#res, (complete) => this.#ended(complete && this.#delivery === 'sent'))
    }
    this.#announce()
  }

  #ended(complete: boolean): void {
    if (this.#delivery !== 'aborted') this.#delivery = complete ? 'complete' : 'aborted'
    this.#announce()
  }

  #announce(): void {
    const aborted = this.#delivery === 'aborted'
    if (aborted && this.#abortSource?.aborted === false)
      this.#abortSource.abort(new DOMException('The connection has closed', 'AbortError'))
    if (!this.#answered || !(aborted || this.#delivery === 'complete')) return
    const { method = '', url = '' } = this.#req
    const outcome = { aborted, bytesSent: this.bytesSent, error: undefined }
    const query = url.indexOf('?')
    this.#listeners?.finish(Object.assign(outcome, this.#failure), {
      method,
      path: query === -1 ? url : url.slice(0, query),
    })
  }
}
