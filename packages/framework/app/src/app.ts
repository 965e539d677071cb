import {
  type ErrorClass,
  type ErrorHandler,
  errorHandler,
  errorHandlerRules,
  type ErrorResponder,
} from '@tenon/error-handler'
import { type HttpError, NotFoundError } from '@tenon/errors'
import { checkOptions } from '@tenon/errors/options'
import type { HandlerInterface } from '@tenon/handler-interface'
import type { LoggerInterface } from '@tenon/logger-interface'
import type { TrailingSlash } from '@tenon/message'
import { type ErrorFormat, type ErrorFormatter, handleOrRecover } from '@tenon/message/framework'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { Router } from '@tenon/router'
import {
  type Fallback,
  type FallbackHandler,
  inTurn,
  noteOwnMount,
  readsOwnPath,
  toFallback,
} from './fallbacks.ts'

/** Options of {@link createApp}. */
export interface AppOptions {
  /** Gets unexpected errors. By default they go to standard error. */
  readonly logger?: LoggerInterface | undefined
  /** Shows the client the message, stack and causes of an unexpected error. Default `false`. */
  readonly isDevelopment?: boolean | undefined
  /**
   * Whether a thrown error that has a `status` and no `expose`, as an API client's may, gets that
   * status. With `false` it is a 500. Default: as the app that mounts this one says, or else `true`.
   */
  readonly trustForeignErrors?: boolean | undefined
  /**
   * One format for every error response, such as `problemDetails()`. Default: as the app that mounts this one says, or else
   * `{ error, data }` and a page for browsers.
   */
  readonly errorFormat?: ErrorFormat | ErrorFormatter | undefined
  /** The most bytes that reading a request's body accepts. Default 1 MiB. */
  readonly bodyLimit?: number | undefined
  /** What `/about/` means where `/about` is a route. Default `ignore`: the same. */
  readonly trailingSlash?: TrailingSlash | undefined
}

/** A router with an error handler, which answers every request. */
export class App extends Router {
  readonly #errors: ErrorHandler
  readonly #routing: HandlerInterface
  readonly #fallbacks: Fallback[] = []
  #notFound: Fallback | undefined
  /** The fallbacks and `notFound` as one handler. */
  #unmatched: HandlerInterface = {
    handle: (request) => this.#respond(new NotFoundError(), request),
  }
  readonly #respond: ErrorHandler['respond'] = (thrown, request) =>
    this.#errors.respond(thrown, request)

  /** @hidden */
  constructor({ bodyLimit, trailingSlash, ...errorOptions }: AppOptions) {
    // Answered and not thrown, so that global middleware gets a response for a 404 or 405 too.
    super({ trailingSlash, refuse: (error, request) => this.#refuse(error, request) })
    this.#errors = errorHandler(errorOptions)
    this.#routing = {
      handle: (request) => {
        const limited = bodyLimit === undefined ? request : request.withBodyLimit(bodyLimit)
        return super.process(noteOwnMount(limited), this.#unmatched)
      },
    }
    this.use(this.#errors)
  }

  /**
   * Says how to answer errors of a class. The most specific class wins. `UnexpectedError` catches
   * what is no HTTP error, and `Error` catches all, a 404 too.
   *
   * @example
   * ```ts
   * app.onError(OutOfStock, (error) => jsonError(409, error.message))
   * ```
   */
  onError<Thrown>(errorClass: ErrorClass<Thrown>, respond: ErrorResponder<Thrown>): this {
    this.#errors.onError(errorClass, respond)
    return this
  }

  /**
   * Adds a handler for what no route matches. One that is a middleware too, such as a file server,
   * passes what it lacks to the next fallback or to `notFound`, where there is one.
   */
  fallback(handler: FallbackHandler): this {
    if (this.#fallbacks.some((each) => !each.process)) {
      throw new Error('The fallback before this one answers every request; add this one first')
    }
    this.#fallbacks.push(toFallback(handler, 'The fallback', 200))
    return this.#linkFallbacks()
  }

  /** Says how to answer what neither a route nor a fallback has. Bare data gets the status 404. */
  notFound(handler: FallbackHandler): this {
    if (this.#notFound) throw new Error('The app has a notFound handler already; keep one')
    this.#notFound = toFallback(handler, 'The notFound handler', 404)
    return this.#linkFallbacks()
  }

  /** Answers every request, as `handle` does: a mounted app passes nothing on. */
  override process(request: RequestInterface): Awaitable<ResponseInterface> {
    const judged = this.#errors.prepareRequest!(request)
    // Also catches what fails in the middleware that stands outside the error handler.
    return handleOrRecover(this.#routing, judged, this.#respond)
  }

  /** Links and checks all middleware, routes and fallbacks. Adapters call it at start-up. */
  override prepare(): void {
    super.prepare()
    for (const handler of [...this.#fallbacks, this.#notFound]) handler?.prepare?.()
  }

  #linkFallbacks(): this {
    this.#unmatched = inTurn(this.#fallbacks.concat(this.#notFound ?? []))
    return this
  }

  /** Before a GET is a 405, a file server may have the page whose form posts to the same path. */
  #refuse(error: HttpError, request: RequestInterface): Awaitable<ResponseInterface> {
    const mayHavePage = error.status === 405 && readsOwnPath(request)
    const servers = this.#fallbacks.filter((each) => mayHavePage && each.process)
    return inTurn([...servers, { handle: () => this.#respond(error, request) }]).handle(request)
  }
}

/**
 * An app: a `HandlerInterface` for any adapter.
 *
 * @example
 * ```ts
 * const app = createApp()
 * app.get('/users/:id', (request, { id }) => ({ id }))
 * await serve(app, { port: 3000 })
 * ```
 */
export function createApp(options: AppOptions = {}): App {
  checkOptions('createApp', options, {
    ...errorHandlerRules,
    bodyLimit: { min: 0 },
    trailingSlash: { oneOf: ['ignore', 'strict', 'redirect'] },
  })
  return new App(options)
}
