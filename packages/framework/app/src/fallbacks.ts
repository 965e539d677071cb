import { type HttpError, NotFoundError } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { attributeKey, type HandlerResult } from '@tenon/message'
import { checkCallable, toHandler, toResponse } from '@tenon/message/framework'
import { andThen, type Mount, mountKey } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'

/** Any handler, or a function that may return whatever a route may. */
export type FallbackHandler =
  | HandlerInterface
  | ((request: RequestInterface) => Awaitable<HandlerResult>)

type Fallback = HandlerInterface & Partial<MiddlewareInterface>

function toFallback(handler: FallbackHandler, source: string, status: number): Fallback {
  checkCallable(source, handler, 'handle')
  if (typeof handler !== 'function' || 'handle' in handler) return toHandler(handler as Fallback)
  return {
    handle: (request) => andThen(handler(request), (result) => toResponse(result, source, status)),
  }
}

export type Respond = (error: unknown, request: RequestInterface) => Awaitable<ResponseInterface>

const ownMountKey = /* @__PURE__ */ attributeKey<Mount>('ownMount')

/** Remembers where the app itself is mounted, to tell its paths from those of a router inside it. */
export function noteOwnMount(request: RequestInterface): RequestInterface {
  const mount = request.attribute(mountKey)
  return mount === undefined ? request : request.withAttribute(ownMountKey, mount)
}

function around(last: HandlerInterface, fallbacks: readonly Fallback[]): HandlerInterface {
  return fallbacks.reduceRight<HandlerInterface>(
    (next, fallback) => ({
      handle: (request) =>
        fallback.process ? fallback.process(request, next) : fallback.handle(request),
    }),
    last,
  )
}

/** What an app does with a request that no route matches. */
export interface Fallbacks extends HandlerInterface {
  /** Answers the router's own 400 and 405. */
  readonly refuse: (error: HttpError, request: RequestInterface) => Awaitable<ResponseInterface>
  add(handler: FallbackHandler): void
  notFound(handler: FallbackHandler): void
  prepare(): void
}

export function createFallbacks(respond: Respond): Fallbacks {
  const fallbacks: Fallback[] = []
  let notFound: Fallback | undefined
  let linked: HandlerInterface = { handle: (request) => respond(new NotFoundError(), request) }
  const all = (): Fallback[] => fallbacks.concat(notFound ?? [])

  /** The last one is called as a handler, so that a file server can send its own 404 page. */
  function link(): void {
    const handlers = all()
    linked = around(handlers.pop()!, handlers)
  }

  return {
    handle: (request) => linked.handle(request),
    // Before a GET is a 405, a file server may have the page whose form posts to the same path.
    refuse(error, request) {
      const refusal = { handle: () => respond(error, request) }
      const isOwnPath = request.attribute(mountKey) === request.attribute(ownMountKey)
      const isRead = request.method === 'GET' || request.method === 'HEAD'
      const mayHavePage = error.status === 405 && isRead && isOwnPath
      return around(
        refusal,
        fallbacks.filter((each) => mayHavePage && each.process),
      ).handle(request)
    },
    add(handler) {
      if (fallbacks.some((each) => !each.process)) {
        throw new Error('The fallback before this one answers every request; add this one first')
      }
      fallbacks.push(toFallback(handler, 'The fallback', 200))
      link()
    },
    notFound(handler) {
      if (notFound) throw new Error('The app has a notFound handler already; keep one')
      notFound = toFallback(handler, 'The notFound handler', 404)
      link()
    },
    prepare() {
      for (const handler of all()) handler.prepare?.()
    },
  }
}
