import type { ContextChanges, ContextInterface } from '@tenon/message-interface'
import type { AbortSource } from './abort-source.ts'
import { abortSourceKey, abortSourceOf } from './on-abort.ts'

/** The members that a change can also take away, by giving `undefined`. */
const optionalMembers = [
  'remoteAddress',
  'remotePort',
  'localAddress',
  'localPort',
  'httpVersion',
  'workerId',
  'platform',
  'closing',
] as const

const methods = ['sendInformational', 'waitUntil', 'onFinish'] as const

/** The compiler checks that the class itself has every other member. */
type Forwarded = (typeof optionalMembers)[number] | (typeof methods)[number]

/** Reads through to its sources, so that what they build lazily (the signal) stays lazy. */
class ContextOverlay implements Required<Omit<ContextInterface, Forwarded>> {
  readonly #base: ContextInterface
  readonly #changes: ContextChanges

  constructor(base: ContextInterface, changes: ContextChanges) {
    this.#base = base
    this.#changes = changes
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

  #ownerOf(member: keyof ContextInterface): ContextChanges {
    return member in this.#changes ? this.#changes : this.#base
  }

  static {
    for (const member of optionalMembers) {
      Object.defineProperty(this.prototype, member, {
        get(this: ContextOverlay) {
          return this.#ownerOf(member)[member]
        },
      })
    }
    for (const method of methods) {
      Reflect.set(this.prototype, method, function (this: ContextOverlay, ...args: never[]) {
        const owner = this.#changes[method] ? this.#changes : this.#base
        ;(owner[method] as (...args: never[]) => void)(...args)
      })
    }
  }
}

export const overlayContext = (base: ContextInterface, changes: ContextChanges): ContextInterface =>
  new ContextOverlay(base, changes) as unknown as ContextInterface
