import { AsyncLocalStorage } from 'node:async_hooks'
import type {
  LogContext,
  LoggerInterface,
  LogLevel,
  LogScopeInterface,
  ScopedLoggerInterface,
} from '@tenon/logger-interface'
import { andThen, isBodySource, readInContext } from '@tenon/message/middleware'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { getLogger } from './attributes.ts'
import { checkLogger, ForwardingLogger, inChannel, openScope } from './forwarding-logger.ts'

/** A logger that writes to the scope of whichever request or job is running. */
export interface AmbientLogger extends ScopedLoggerInterface {
  /** Makes each request's logger the ambient one. It finds its place just inside `requestLog`. */
  readonly middleware: PrioritizedMiddlewareInterface
  /** Makes `logger` the ambient one for `work` and all that it starts. It does not close `logger`. */
  run<T>(logger: LoggerInterface, work: () => T): T
  /** An ambient logger for the same requests and jobs, in another channel. */
  withChannel(channel: string): AmbientLogger
}

type Enter = <T>(work: () => T) => T

class Ambient extends ForwardingLogger implements AmbientLogger {
  readonly #storage: AsyncLocalStorage<LoggerInterface>
  readonly #fallback: LoggerInterface
  readonly #channel: string | undefined

  constructor(
    storage: AsyncLocalStorage<LoggerInterface>,
    fallback: LoggerInterface,
    channel?: string,
  ) {
    super()
    this.#storage = storage
    this.#fallback = fallback
    this.#channel = channel
  }

  readonly middleware: PrioritizedMiddlewareInterface = {
    name: 'ambient-logger',
    priority: 499,
    process: (request, next) => {
      const logger = getLogger(request)
      const enter: Enter = (work) => this.run(logger, work)
      return andThen(
        enter(() => next.handle(request)),
        (response) =>
          isBodySource(response.body)
            ? response.withBody(readInContext(response.body, enter))
            : response,
      )
    },
  }

  log(level: LogLevel, message: string, context?: LogContext): void {
    this.#current().log(level, message, context)
  }

  scope(context?: LogContext): LogScopeInterface {
    return openScope(this.#current(), context)
  }

  run<T>(logger: LoggerInterface, work: () => T): T {
    // An ambient logger that forwarded to itself would never arrive.
    return this.#storage.run(#current in logger ? logger.#current() : logger, work)
  }

  withChannel(channel: string): AmbientLogger {
    return new Ambient(this.#storage, this.#fallback, channel)
  }

  #current(): LoggerInterface {
    return inChannel(this.#storage.getStore() ?? this.#fallback, this.#channel)
  }
}

/**
 * A logger for code that has no request at hand. Outside any request or job it writes to `fallback`.
 *
 * @example
 * ```ts
 * export const log = createAmbientLogger(logger)
 * app.use(requestLog(logger)).use(log.middleware)
 * ```
 */
export function createAmbientLogger(fallback: LoggerInterface): AmbientLogger {
  checkLogger('createAmbientLogger', fallback)
  return new Ambient(new AsyncLocalStorage(), fallback)
}
