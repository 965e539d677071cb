import type { ContextChanges, ContextInterface } from '@tenon/message-interface'
import type { AbortSource } from './abort-source.ts'

/**
 * For adapters: the key of a method of a context, or of changes to one, that gives the `AbortSource` of its
 * signal. It gets the object that was asked, and gives `undefined` for any but its own: a wrapper that
 * passes the method on may have another signal.
 */
export const abortSourceKey: unique symbol = /* @__PURE__ */ Symbol.for('tenon.abortSource')

interface WithSource extends ContextChanges {
  [abortSourceKey]?(asked: object): AbortSource | undefined
}

export const abortSourceOf = (context: WithSource): AbortSource | undefined =>
  context[abortSourceKey]?.(context)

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
  const source = abortSourceOf(context)
  if (source !== undefined) return source.watch(listener)
  const { signal } = context
  const tell = (): void => listener(signal.reason)
  if (signal.aborted) tell()
  else signal.addEventListener('abort', tell, { once: true })
  return () => signal.removeEventListener('abort', tell)
}
