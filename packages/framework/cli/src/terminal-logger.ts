import { createLogger } from '@tenon/logger'
import type { LoggerInterface, LogRecord } from '@tenon/logger-interface'
import { print, printProblem } from './terminal.ts'

function handle({ level, message, context }: LogRecord): void {
  const line = message.replaceAll(/\{(\w+)\}/g, (_, name: string) => String(context[name]))
  const { error } = context
  if (level !== 'error') print(line)
  else printProblem(error instanceof Error && error.message ? `${line} (${error.message})` : line)
}

/** Prints what happens to workers and connections, a line for each event. */
export const terminalLogger: LoggerInterface = createLogger({ handlers: [{ handle }] })
