import type { ContextInterface } from '@tenon/message-interface'

/**
 * For adapters: the key of a context's method that does the work of `onAbort` without making the signal.
 * It gets the context and the listener. For any context but its own it gives `undefined`, since a wrapper
 * that passes the method on may have another signal.
 */
export const abortWatchKey: unique symbol = /* @__PURE__ */ Symbol.for('tenon.abortWatch')

interface Watchable extends ContextInterface {
  [abortWatchKey]?: (...args: Parameters<typeof onAbort>) => (() => void) | undefined
}

/**
 * Calls `listener`, which must not throw, with the reason when the context's signal aborts, or at once if
 * it has. The function that this gives stops the watch. On Node it costs far less than the signal does.
 *
 * @example
 * ```ts
 * const stop = onAbort(request.context, () => job.cancel())
 * await job.result.finally(stop)
 * ```
 */
export function onAbort(
  context: ContextInterface,
  listener: (reason: unknown) => void,
): () => void {
  const stop = (context as Watchable)[abortWatchKey]?.(context, listener)
  if (stop !== undefined) return stop
  const { signal } = context
  const tell = (): void => listener(signal.reason)
  if (signal.aborted) tell()
  else signal.addEventListener('abort', tell, { once: true })
  return () => signal.removeEventListener('abort', tell)
}
