import type { LogContext, LoggerInterface } from '@tenon/logger-interface'
import { forConsole } from './logging/for-console.ts'

/**
 * Logs at level `error`, or writes to standard error when there is no logger or it fails. Never
 * throws, so it is safe in the code that handles other failures.
 *
 * @example
 * ```ts
 * logError(options.logger, 'Could not save {key}', { key, error })
 * ```
 */
export function logError(
  logger: LoggerInterface | undefined,
  message: string,
  context: LogContext,
): void {
  try {
    if (logger !== undefined) return logger.error(message, context)
  } catch {
    // The record still goes to standard error, below.
  }
  const line = message.replaceAll(/\{(\w+)\}/g, (placeholder, key: string) => {
    const value = context[key]
    // JSON's escapes keep a line break in a value from starting a forged line.
    if (typeof value === 'string') return JSON.stringify(value).slice(1, -1)
    return typeof value === 'number' ? String(value) : placeholder
  })
  try {
    if ('error' in context) return console.error('%s', line, forConsole(context['error']))
  } catch {
    // The error cannot be read, and the line still can.
  }
  console.error('%s', line)
}
