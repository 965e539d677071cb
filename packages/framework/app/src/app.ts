import {
  type ErrorClass,
  type ErrorHandler,
  errorHandler,
  type ErrorResponder,
} from '@tenon/error-handler'
import { checkOptions } from '@tenon/errors/options'
import type { HandlerInterface } from '@tenon/handler-interface'
import type { LoggerInterface } from '@tenon/logger-interface'
import type { TrailingSlash } from '@tenon/message'
import { type ErrorFormat, type ErrorFormatter, handleOrRecover } from '@tenon/message/framework'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { Router } from '@tenon/router'
import {
  createFallbacks,
  type FallbackHandler,
  type Fallbacks,
  noteOwnMount,
  type Respond,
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
  readonly #respond: Respond
  readonly #fallbacks: Fallbacks
  readonly #routing: HandlerInterface

  /** @hidden */
  constructor({ bodyLimit, trailingSlash, ...errorOptions }: AppOptions) {
    const errors = errorHandler(errorOptions)
    const respond: Respond = (thrown, request) => errors.respond(thrown, request)
    // Answered and not thrown, so that global middleware gets a response for a 404 or 405 too.
    const fallbacks = createFallbacks(respond)
    super({ trailingSlash, refuse: fallbacks.refuse })
    this.#errors = errors
    this.#respond = respond
    this.#fallbacks = fallbacks
    this.#routing = {
      handle: (request) => {
        const limited = bodyLimit === undefined ? request : request.withBodyLimit(bodyLimit)
        return super.process(noteOwnMount(limited), fallbacks)
      },
    }
    this.use(errors)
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
    this.#fallbacks.add(handler)
    return this
  }

  /** Says how to answer what neither a route nor a fallback has. Bare data gets the status 404. */
  notFound(handler: FallbackHandler): this {
    this.#fallbacks.notFound(handler)
    return this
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
    this.#fallbacks.prepare()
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
    logger: { methods: ['error'] },
    isDevelopment: 'boolean',
    trustForeignErrors: 'boolean',
    errorFormat: ['function', { methods: ['format'] }],
    bodyLimit: { min: 0 },
    trailingSlash: { oneOf: ['ignore', 'strict', 'redirect'] },
  })
  return new App(options)
}
