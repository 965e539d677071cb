import { createLogger } from '../create-logger.ts'
import { consoleHandler, type ConsoleLike } from '../handlers/console.ts'
import type { TextHandlerOptions } from '../handlers/text-handler.ts'
import type { Logger } from '../logger.ts'

/** A console as a `LoggerInterface`. As a handler, it is `consoleHandler({ output: console })`. */
export function fromConsole(output: ConsoleLike = console, options?: TextHandlerOptions): Logger {
  return createLogger({ handlers: [consoleHandler({ ...options, output })] })
}
