import type { HandlerInterface } from '@tenon/handler-interface'
import { andThen } from '@tenon/message'
import type { Awaitable } from '@tenon/message-interface'
import { fromFetchResponse, toFetchRequest } from './conversions.ts'

/**
 * The `fetch` function of any Fetch app. It gets the context's `platform` as its second argument and
 * an object with `waitUntil` as its third, as on Workers.
 */
export type FetchApp = (request: Request, ...rest: never[]) => Awaitable<Response>

/**
 * Any Fetch app as a handler.
 *
 * @example
 * ```ts
 * app.mount('/legacy', fromFetchHandler(honoApp.fetch))
 * ```
 */
export function fromFetchHandler(fetchApp: FetchApp): HandlerInterface {
  if (typeof fetchApp !== 'function') {
    throw new TypeError('fromFetchHandler takes a function of a Request, such as app.fetch')
  }
  const call = fetchApp as (request: Request, ...rest: unknown[]) => Awaitable<Response>
  return {
    handle(request) {
      const { context } = request
      const execution = { waitUntil: (work: Promise<unknown>) => context.waitUntil(work) }
      return andThen(call(toFetchRequest(request), context.platform, execution), fromFetchResponse)
    },
  }
}
