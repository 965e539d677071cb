import type {
  ContextChanges,
  ContextInterface,
  HeadersInput,
  ResponseOutcome,
} from '@tenon/message-interface'
import type { AbortSource } from './abort-source.ts'
import { abortSourceKey, abortSourceOf } from './on-abort.ts'

/** Reads through to its sources, so that what they build lazily (the signal) stays lazy. */
class ContextOverlay implements ContextInterface {
  readonly #base: ContextInterface
  readonly #changes: ContextChanges

  constructor(base: ContextInterface, changes: ContextChanges) {
    this.#base = base
    this.#changes = changes
  }

  get remoteAddress(): string | undefined {
    return this.#ownerOf('remoteAddress').remoteAddress
  }

  get remotePort(): number | undefined {
    return this.#ownerOf('remotePort').remotePort
  }

  get localAddress(): string | undefined {
    return this.#ownerOf('localAddress').localAddress
  }

  get localPort(): number | undefined {
    return this.#ownerOf('localPort').localPort
  }

  get httpVersion(): string | undefined {
    return this.#ownerOf('httpVersion').httpVersion
  }

  get workerId(): number | undefined {
    return this.#ownerOf('workerId').workerId
  }

  get platform(): unknown {
    return this.#ownerOf('platform').platform
  }

  get secure(): boolean {
    return this.#changes.secure ?? this.#base.secure
  }

  get startedAt(): number {
    return this.#changes.startedAt ?? this.#base.startedAt
  }

  get signal(): AbortSignal {
    return this.#changes.signal ?? this.#base.signal
  }

  [abortSourceKey](asked: object): AbortSource | undefined {
    return asked === this ? abortSourceOf(this.#ownerOf('signal')) : undefined
  }

  get closing(): AbortSignal | undefined {
    return this.#ownerOf('closing').closing
  }

  sendInformational(status: number, headers?: HeadersInput): void {
    if (this.#changes.sendInformational) this.#changes.sendInformational(status, headers)
    else this.#base.sendInformational(status, headers)
  }

  waitUntil(work: Promise<unknown>): void {
    if (this.#changes.waitUntil) this.#changes.waitUntil(work)
    else this.#base.waitUntil(work)
  }

  onFinish(listener: (outcome: ResponseOutcome) => void): void {
    if (this.#changes.onFinish) this.#changes.onFinish(listener)
    else this.#base.onFinish(listener)
  }

  #ownerOf(member: keyof ContextInterface): ContextChanges {
    return member in this.#changes ? this.#changes : this.#base
  }
}

export function overlayContext(base: ContextInterface, changes: ContextChanges): ContextInterface {
  return new ContextOverlay(base, changes)
}
