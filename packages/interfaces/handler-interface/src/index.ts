import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'

/**
 * Turns a request into a response. An app, a router and a file server are all handlers, and an
 * adapter runs any of them.
 *
 * @example
 * ```ts
 * const hello: HandlerInterface = { handle: () => text('Hello') }
 * ```
 */
export interface HandlerInterface {
  /**
   * Answers one request.
   *
   * The caller may call it for many requests at once, and as a method only. It must expect a throw
   * as well as a rejection, and it owns the body of the response: it sends, passes on or cancels it.
   *
   * The implementer accepts any implementation of `RequestInterface` and keeps nothing of one
   * request where another can see it. It need not read the request's body. To fail with a certain
   * status it may throw an `HttpErrorInterface`; anything else that it throws means 500.
   */
  handle(request: RequestInterface): Awaitable<ResponseInterface>

  /**
   * Checks the handler's set-up, and throws if it is wrong.
   *
   * An adapter calls it before the first request, so that a mistake fails at start-up. A handler
   * that wraps others passes the call on. The implementer must work without it, and bear it twice.
   */
  prepare?(): void
}

/** The `handle` method as a plain function, for the many places that take either. */
export type HandlerFunction = (request: RequestInterface) => Awaitable<ResponseInterface>
