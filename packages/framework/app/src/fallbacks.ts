import type { HandlerInterface } from '@tenon/handler-interface'
import { attributeKey, type HandlerResult } from '@tenon/message'
import { checkCallable, toHandler, toResponse } from '@tenon/message/framework'
import { andThen, type Mount, mountKey } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'

/** Any handler, or a function that may return whatever a route may. */
export type FallbackHandler =
  | HandlerInterface
  | ((request: RequestInterface) => Awaitable<HandlerResult>)

export type Fallback = HandlerInterface & Partial<MiddlewareInterface>

export function toFallback(handler: FallbackHandler, source: string, status: number): Fallback {
  checkCallable(source, handler, 'handle')
  if (typeof handler !== 'function' || 'handle' in handler) return toHandler(handler as Fallback)
  return {
    handle: (request) => andThen(handler(request), (result) => toResponse(result, source, status)),
  }
}

const ownMountKey = /* @__PURE__ */ attributeKey<Mount>('ownMount')

/** Remembers where the app itself is mounted, to tell its paths from those of a router inside it. */
export function noteOwnMount(request: RequestInterface): RequestInterface {
  const mount = request.attribute(mountKey)
  return mount ? request.withAttribute(ownMountKey, mount) : request
}

/** Whether a request reads one of the app's own paths, which a file server may have a page for. */
export function readsOwnPath(request: RequestInterface): boolean {
  const isRead = request.method === 'GET' || request.method === 'HEAD'
  return isRead && request.attribute(mountKey) === request.attribute(ownMountKey)
}

/** Asks each in turn. The last is called as a handler, so that a file server can send its own 404 page. */
export function inTurn(fallbacks: readonly Fallback[]): HandlerInterface {
  return fallbacks.reduceRight((next, fallback) => ({
    handle: (request) =>
      fallback.process ? fallback.process(request, next) : fallback.handle(request),
  }))
}
