import type { LogContext, LogLevel } from './log-record.ts'

/**
 * What a library asks for when it wants to log.
 *
 * The caller may pass any context, calls each member as a method, and need not guard the call. It
 * puts variable text in the context and names it in the message as `{key}`.
 *
 * The implementer returns at once, leaves the context unchanged, and never throws, whatever the
 * context holds and even when its output is broken. Each level's method equals `log` at that level.
 */
export interface LoggerInterface {
  /** Logs at the given level. Only a level that is none of the eight may throw. */
  log(level: LogLevel, message: string, context?: LogContext): void
  /** Detail for whoever follows the program step by step. */
  debug(message: string, context?: LogContext): void
  /** An ordinary event. */
  info(message: string, context?: LogContext): void
  /** An ordinary event that deserves a look. */
  notice(message: string, context?: LogContext): void
  /** Something is amiss, and the work went on. */
  warning(message: string, context?: LogContext): void
  /** A piece of work failed. */
  error(message: string, context?: LogContext): void
  /** A part of the system has failed. */
  critical(message: string, context?: LogContext): void
  /** Somebody must act now. */
  alert(message: string, context?: LogContext): void
  /** The system cannot be used. */
  emergency(message: string, context?: LogContext): void
}

/** A logger that can give one piece of work, such as a request or a job, a logger of its own. */
export interface ScopedLoggerInterface extends LoggerInterface {
  /**
   * Opens a scope, which the caller must close.
   *
   * The implementer adds `context` to each of the scope's records and forks every handler that can
   * `fork`, so that what one scope buffers or activates never touches another.
   */
  scope(context?: LogContext): LogScopeInterface
}

/** The logger of one piece of work. */
export interface LogScopeInterface extends ScopedLoggerInterface {
  /**
   * Ends the scope: closes the forks that it made, and no handler that it shares. The caller may
   * close it twice, and may still log to it afterwards without an error.
   */
  close(): void
}
