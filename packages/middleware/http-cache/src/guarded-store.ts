import { cancelBody, isPromise } from '@tenon/message'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { CacheEntry, CacheTiming } from '@tenon/store-interface'
import { report } from './exchange.ts'
import type { Settings } from './options.ts'

export const storeFailed: unique symbol = Symbol('the store failed')

export type Guarded<T> = Awaitable<T | typeof storeFailed>

/** A store that is down fails for every request, and one line a second says as much. */
const reportEveryMs = 1000

/** The store, with each failure and timeout logged and turned into `storeFailed`. */
export class GuardedStore {
  readonly #settings: Settings
  readonly #reportedAt = new Map<string, number>()

  constructor(settings: Settings) {
    this.#settings = settings
  }

  lookup(request: RequestInterface): Guarded<CacheEntry | undefined> {
    const dropLate = (entry: CacheEntry | undefined): void => cancelBody(entry?.response.body ?? null)
    return this.#call('lookup', request, () => this.#settings.store.lookup(request), dropLate)
  }

  /** `supplied` tells, once known, whether the body was whole. Until then the store is not to blame. */
  async write(
    request: RequestInterface,
    response: ResponseInterface,
    timing: CacheTiming,
    supplied: Promise<boolean> | undefined,
  ): Promise<boolean> {
    const write = async (): Promise<string> => this.#settings.store.write(request, response, timing)
    const writing = write()
    writing.catch((error: unknown) => cancelBody(response.body, error))
    if (supplied !== undefined && !(await supplied)) return false
    return (await this.#call('write', request, () => writing)) !== storeFailed
  }

  lock(request: RequestInterface): Guarded<boolean> {
    const releaseLate = (taken: boolean): unknown => taken && this.unlock(request)
    return this.#call('lock', request, () => this.#settings.store.lock(request), releaseLate)
  }

  unlock(request: RequestInterface): Guarded<boolean> {
    return this.#call('unlock', request, () => this.#settings.store.unlock(request))
  }

  isLocked(request: RequestInterface): Guarded<boolean> {
    return this.#call('isLocked', request, () => this.#settings.store.isLocked(request))
  }

  invalidate(request: RequestInterface): Guarded<void> {
    return this.#call('invalidate', request, () => this.#settings.store.invalidate(request))
  }

  purge(request: RequestInterface): Guarded<boolean> {
    return this.#call('purge', request, () => this.#settings.store.purge(request.url))
  }

  #call<T>(
    member: string,
    request: RequestInterface,
    call: () => Awaitable<T>,
    onLate?: (result: T) => unknown,
  ): Guarded<T> {
    try {
      const result = call()
      if (!isPromise(result)) return result
      return this.#inTime(result, onLate).catch((error) => this.#fail(member, request, error))
    } catch (error) {
      return this.#fail(member, request, error)
    }
  }

  #inTime<T>(work: Promise<T>, onLate: ((result: T) => unknown) | undefined): Promise<T> {
    const { storeTimeoutMs } = this.#settings
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new Error(`The store did not answer within ${storeTimeoutMs} ms`))
        work.then(onLate, () => {})
      }, storeTimeoutMs)
      void Promise.resolve(work).then(resolve, reject).finally(() => clearTimeout(timer))
    })
  }

  #fail(member: string, request: RequestInterface, error: unknown): typeof storeFailed {
    const now = Date.now()
    if (Math.abs(now - (this.#reportedAt.get(member) ?? -Infinity)) >= reportEveryMs) {
      this.#reportedAt.set(member, now)
      report(this.#settings, request, `The cache store failed in ${member}() for {path}`, error)
    }
    return storeFailed
  }
}
