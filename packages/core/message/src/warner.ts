import type { LoggerInterface } from '@tenon/logger-interface'
import type { RequestInterface } from '@tenon/message-interface'
import { loggerKey } from './attributes.ts'

/**
 * A function that gives each warning once, for a fault of the set-up that only a request can show. It
 * goes to the request's logger, or else to `logger`, or else to standard error.
 *
 * @example
 * ```ts
 * const warnOnce = createWarner(options.logger)
 * if (request.context.workerId !== undefined) warnOnce(request, 'Workers do not share this count')
 * ```
 */
export function createWarner(
  logger?: LoggerInterface,
): (request: RequestInterface, message: string) => void {
  const warned = new Set<string>()
  return (request, message) => {
    if (warned.has(message)) return
    warned.add(message)
    const target = request.attribute(loggerKey) ?? logger
    if (target === undefined) console.warn(message)
    else target.warning(message)
  }
}
