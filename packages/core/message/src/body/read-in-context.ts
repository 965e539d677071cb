import type { BodySource } from '@tenon/message-interface'

/**
 * The body, with each read made inside `enter`. An adapter reads a body after the middleware has
 * returned, so one that sets an asynchronous context has to enter it again.
 *
 * @example
 * ```ts
 * response.withBody(readInContext(body, (work) => storage.run(tenant, work)))
 * ```
 */
export function readInContext(body: BodySource, enter: <T>(work: () => T) => T): BodySource {
  return {
    size: body.size,
    cancel: (reason) => enter(() => body.cancel(reason)),
    [Symbol.asyncIterator]() {
      const chunks = enter(() => body[Symbol.asyncIterator]())
      return {
        next: () => enter(() => chunks.next()),
        return: async () =>
          (await enter(() => chunks.return?.())) ?? { done: true, value: undefined },
      }
    },
  }
}
