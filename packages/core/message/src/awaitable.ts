import type { Awaitable } from '@tenon/message-interface'

/** Whether a value must be awaited. True for a promise of any realm or library. */
export function isPromise<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | null | undefined)?.then === 'function'
}

/**
 * `next(await value)`, without a promise where `value` is none. A middleware that uses it in place
 * of `await` keeps a synchronous chain synchronous.
 *
 * @example
 * ```ts
 * app.use((request, next) => andThen(next.handle(request), (response) => response.withHeader('X-Team', 'web')))
 * ```
 */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPromise(value) ? value.then(next) : next(value)
}

/** The error for a promise that `receiver` got in place of its value. */
export const notAwaited = (receiver: string): TypeError =>
  new TypeError(`${receiver} was given a promise; await it first`)
