import type { HttpError } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { attributeKey, requireAttribute, routeKey } from '@tenon/message'
import { toResponse } from '@tenon/message/framework'
import { isPromise, type Mount, mountKey } from '@tenon/message/middleware'
import type {
  AttributeKey,
  Awaitable,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import type { PipelineEntry } from '@tenon/pipeline'
import { describeRoute, type Route } from './route.ts'

export type Refuse = (error: HttpError, request: RequestInterface) => Awaitable<ResponseInterface>

/** How a request goes into a mounted handler, and where it goes if that passes it on. */
export interface Handover {
  readonly mount: Mount
  readonly rest: string
  readonly next: HandlerInterface
  /** How the routers further out answer errors, for a mounted one that has no way of its own. */
  readonly refuse: Refuse | undefined
  readonly catchers: readonly PipelineEntry[]
  /** The mount's route, and the handover of the mount around it. */
  readonly route: Route
  readonly outer: Handover | undefined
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
