// An error that global middleware answers has already left the middleware of its group and route.
// This is how that middleware, such as CORS, gets its say in the response all the same.
import type { HandlerInterface } from '@tenon/handler-interface'
import { attributeKey } from '@tenon/message'
import { handleOrRecover } from '@tenon/message/framework'
import { andThen } from '@tenon/message/middleware'
import type { Awaitable, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareFunction } from '@tenon/middleware-interface'
import { chain, type PipelineEntry } from '@tenon/pipeline'
import { handoverKey } from './endpoint.ts'

type Amend = (response: ResponseInterface) => Awaitable<ResponseInterface>

const amendmentsKey = /* @__PURE__ */ attributeKey<Amend[]>('amendments')

/** A step of the router's own, or one that stands in for an entry and keeps its name and priority. */
export const step = (run: MiddlewareFunction, entry?: PipelineEntry): PipelineEntry => ({
  name: 'router',
  priority: 0,
  ...entry,
  middleware: { process: run, prepare: () => entry?.middleware.prepare?.() },
})

/** Whether the error handlers go between an entry and the next one, as priorities would have it. */
function goBetween(
  [first]: readonly PipelineEntry[],
  outer: PipelineEntry,
  inner: PipelineEntry | undefined,
): boolean {
  if (!first || outer.priority <= first.priority) return false
  return !inner || inner.priority <= first.priority
}

/** The entries, with the error handlers inside those whose priority puts them outside. */
export function withErrorHandlers(
  entries: readonly PipelineEntry[],
  handlers: readonly PipelineEntry[],
): PipelineEntry[] {
  return entries.flatMap((entry, index) =>
    goBetween(handlers, entry, entries[index + 1]) ? [entry, ...handlers] : [entry],
  )
}

/** The same for a mounted router, where each request brings the handlers of its parent. */
export function withParentErrorHandlers(entries: readonly PipelineEntry[]): PipelineEntry[] {
  return entries.flatMap((entry, index) => {
    const inner = entries[index + 1]
    if (entry.priority <= Math.max(inner?.priority ?? 0, 0)) return [entry]
    let last: { handlers: unknown; next: unknown; linked: HandlerInterface } | undefined
    const standIn = step((request, next) => {
      const handlers = request.attribute(handoverKey)?.catchers ?? []
      if (!goBetween(handlers, entry, inner)) return next.handle(request)
      if (last?.handlers !== handlers || last.next !== next) {
        last = { handlers, next, linked: chain(handlers, next) }
      }
      return last.linked.handle(request)
    })
    return [entry, standIn]
  })
}

/** Whether an error may pass through this entry, which would amend the response to it. */
export function amendsLate(entry: PipelineEntry, handlers: readonly PipelineEntry[]): boolean {
  return entry.middleware.amendErrorResponse !== undefined && !goBetween(handlers, entry, undefined)
}

/** The entry, which now leaves word for {@link amending} when an error passes through it. */
export function notingErrors(entry: PipelineEntry): PipelineEntry {
  const { middleware } = entry
  return step((request, next) => {
    const amendments = request.attribute(amendmentsKey)
    if (!amendments) return middleware.process(request, next)
    const note = (thrown: unknown): never => {
      amendments.push((response) => middleware.amendErrorResponse!(response, request))
      throw thrown
    }
    return middleware.process(request, { handle: (inner) => handleOrRecover(next, inner, note) })
  }, entry)
}

/** Stands outside the global middleware, so it need not know which of them answers errors. */
export const amending: PipelineEntry = /* @__PURE__ */ step((request, next) => {
  // A router further out does it, and also covers the errors that leave this one.
  if (request.attribute(amendmentsKey)) return next.handle(request)
  const amendments: Amend[] = []
  return andThen(next.handle(request.withAttribute(amendmentsKey, amendments)), (response) =>
    amendments.reduce<Awaitable<ResponseInterface>>(
      (amended, amend) => andThen(amended, amend),
      response,
    ),
  )
})
