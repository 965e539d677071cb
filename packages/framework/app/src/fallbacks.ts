import type { HandlerFunction, HandlerInterface } from '@tenon/handler-interface'
import { andThen, type HandlerResult, toHandler, toResponse } from '@tenon/message'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'

/** Any handler, or a function that may return whatever a route may. */
export type FallbackHandler =
  | HandlerInterface
  | ((request: RequestInterface) => Awaitable<HandlerResult>)

type Fallback = HandlerInterface & Partial<MiddlewareInterface>

function toFallback(handler: FallbackHandler, source: string, status: number): Fallback {
  if (typeof handler !== 'function') return toHandler(handler)
  return {
    handle: (request) => andThen(handler(request), (result) => toResponse(result, source, status)),
  }
}

/** What an app does with a request that no route matches. */
export class Fallbacks implements HandlerInterface {
  readonly #fallbacks: Fallback[] = []
  #notFound: Fallback | undefined
  #linked: HandlerInterface

  constructor(notFound: HandlerFunction) {
    this.#linked = { handle: notFound }
  }

  add(handler: FallbackHandler): void {
    const last = this.#fallbacks.at(-1)
    if (last !== undefined && last.process === undefined) {
      throw new Error('The fallback before this one answers every request; add this one first')
    }
    this.#fallbacks.push(toFallback(handler, 'The fallback', 200))
    this.#link()
  }

  setNotFound(handler: FallbackHandler): void {
    if (this.#notFound !== undefined)
      throw new Error('The app has a notFound handler already; keep one')
    this.#notFound = toFallback(handler, 'The notFound handler', 404)
    this.#link()
  }

  handle(request: RequestInterface): Awaitable<ResponseInterface> {
    return this.#linked.handle(request)
  }

  prepare(): void {
    for (const handler of [...this.#fallbacks, this.#notFound]) handler?.prepare?.()
  }

  /** The last one is called as a handler, so that a file server can send its own 404 page. */
  #link(): void {
    const all = this.#notFound ? [...this.#fallbacks, this.#notFound] : this.#fallbacks
    this.#linked = all.reduceRight((next, fallback) => ({
      handle: (request) =>
        fallback.process ? fallback.process(request, next) : fallback.handle(request),
    }))
  }
}
