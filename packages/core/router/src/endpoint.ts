import type { HandlerInterface } from '@tenon/handler-interface'
import {
  attributeKey,
  isPromise,
  type Mount,
  mountKey,
  requireAttribute,
  routeKey,
  toResponse,
} from '@tenon/message'
import type { AttributeKey, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import { describeRoute, type Route } from './route.ts'

/** How a request goes into a mounted handler, and where it goes if that passes it on. */
export interface Handover {
  readonly mount: Mount
  readonly rest: string
  readonly next: HandlerInterface
}

export const handoverKey: AttributeKey<Handover> = /* @__PURE__ */ attributeKey('handover')

function mountEndpoint(mounted: HandlerInterface & Partial<MiddlewareInterface>): HandlerInterface {
  return {
    handle(request) {
      const { mount, rest, next } = requireAttribute(request, handoverKey)
      const inner = request.withPath(rest).withAttribute(mountKey, mount)
      return mounted.process ? mounted.process(inner, next) : mounted.handle(inner)
    },
    prepare: () => mounted.prepare?.(),
  }
}

/** The innermost step of a route: it calls the handler, and makes a response of what that returns. */
export function routeEndpoint(route: Route): HandlerInterface {
  const { handler } = route
  if (route.isMount) return mountEndpoint(handler as HandlerInterface)
  const source = `The route ${describeRoute(route)}`
  const convert = (value: unknown): ResponseInterface => toResponse(value, source)
  const isObject = 'handle' in handler
  return {
    handle(request) {
      const result = isObject
        ? handler.handle(request)
        : handler(request, requireAttribute(request, routeKey).params)
      return isPromise<unknown>(result) ? result.then(convert) : convert(result)
    },
    prepare: () => (isObject ? handler.prepare?.() : undefined),
  }
}
