import type { LogContext, LogLevel, LogRecord } from '@tenon/logger-interface'
import { isError } from './values.ts'

/** A record of now. Plain JavaScript may give anything as the message: `logger.error(error)`. */
export function makeRecord(
  level: LogLevel,
  message: unknown,
  context: LogContext,
  channel: string,
): LogRecord {
  if (typeof message === 'string') return { level, message, context, channel, time: Date.now() }
  const key = isError(message) ? 'error' : 'value'
  return makeRecord(level, `{${key}}`, { ...context, [key]: message }, channel)
}
