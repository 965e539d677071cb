import type {
  LogContext,
  LoggerInterface,
  LogLevel,
  LogScopeInterface,
  ScopedLoggerInterface,
} from '@tenon/logger-interface'

/** The eight levels, each as a call of `log`. */
export abstract class ForwardingLogger implements LoggerInterface {
  abstract log(level: LogLevel, message: string, context?: LogContext): void

  debug(message: string, context?: LogContext): void {
    this.log('debug', message, context)
  }

  info(message: string, context?: LogContext): void {
    this.log('info', message, context)
  }

  notice(message: string, context?: LogContext): void {
    this.log('notice', message, context)
  }

  warning(message: string, context?: LogContext): void {
    this.log('warning', message, context)
  }

  error(message: string, context?: LogContext): void {
    this.log('error', message, context)
  }

  critical(message: string, context?: LogContext): void {
    this.log('critical', message, context)
  }

  alert(message: string, context?: LogContext): void {
    this.log('alert', message, context)
  }

  emergency(message: string, context?: LogContext): void {
    this.log('emergency', message, context)
  }
}

/** The scope of a logger that has none: it adds its context, and has nothing to close. */
class BoundLogger extends ForwardingLogger implements LogScopeInterface {
  readonly #logger: LoggerInterface
  readonly #bound: LogContext

  constructor(logger: LoggerInterface, bound: LogContext) {
    super()
    this.#logger = logger
    this.#bound = bound
  }

  log(level: LogLevel, message: string, context?: LogContext): void {
    this.#logger.log(level, message, this.#with(context))
  }

  scope(context?: LogContext): LogScopeInterface {
    return openScope(this.#logger, this.#with(context))
  }

  close(): void {}

  #with(context: LogContext | undefined): LogContext | undefined {
    try {
      return { ...this.#bound, ...context }
    } catch {
      // A getter threw. The logger has promised to cope with that.
      return context
    }
  }
}

export function openScope(logger: LoggerInterface, context: LogContext = {}): LogScopeInterface {
  const scoped = logger as Partial<ScopedLoggerInterface>
  return typeof scoped.scope === 'function'
    ? scoped.scope(context)
    : new BoundLogger(logger, context)
}

/** The logger in another channel. One that has no channels gets the name in its context. */
export function inChannel(logger: LoggerInterface, channel: string | undefined): LoggerInterface {
  if (channel === undefined) return logger
  const channelled = logger as { withChannel?(channel: string): LoggerInterface }
  return channelled.withChannel?.(channel) ?? new BoundLogger(logger, { channel })
}

export function checkLogger(owner: string, logger: LoggerInterface): void {
  const methods = ['log', 'info', 'warning', 'error']
  if (methods.every((name) => typeof Reflect.get(Object(logger), name) === 'function')) return
  throw new TypeError(
    `${owner}: the first argument must be a LoggerInterface; make one with createLogger, ` +
      'fromPino, fromWinston or fromConsole of @tenon/logger',
  )
}
