import type {
  LoggerInterface,
  LogHandlerInterface,
  ScopedLoggerInterface,
} from '@tenon/logger-interface'
import type { Awaitable } from '@tenon/message-interface'
import { type ContractCase, type ContractOptions, defineContract } from '../kit/contract.ts'
import { loggerRules } from './logger-rules.ts'
import { Recorder } from './recorder.ts'
import { scopeRules } from './scope-rules.ts'

async function setUp<Made>(
  create: (output: LogHandlerInterface) => Promise<Made>,
): Promise<{ logger: Made; output: Recorder; create: typeof create }> {
  const output = new Recorder()
  return { logger: await create(output), output, create }
}

/**
 * The rules of `LoggerInterface`. The factory gives a logger whose records, of every level, end up
 * in `output.handle`.
 *
 * @example
 * ```ts
 * loggerContract((output) => createLogger({ handlers: [output] }))
 * ```
 */
export function loggerContract<Made extends LoggerInterface>(
  factory: (output: LogHandlerInterface) => Awaitable<Made>,
  options: ContractOptions<Made> = {},
): ContractCase[] {
  return defineContract({ name: 'loggerContract', factory, options, setUp, rules: loggerRules })
}

/**
 * The rules of `ScopedLoggerInterface`: those of {@link loggerContract}, and those of scopes. The
 * factory gives a logger that has `output` as its handler.
 */
export function scopedLoggerContract<Made extends ScopedLoggerInterface>(
  factory: (output: LogHandlerInterface) => Awaitable<Made>,
  options: ContractOptions<Made> = {},
): ContractCase[] {
  const rules = { ...loggerRules, ...scopeRules }
  return defineContract({ name: 'scopedLoggerContract', factory, options, setUp, rules })
}
