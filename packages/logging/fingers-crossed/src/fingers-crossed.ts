import type { LogHandlerInterface, LogLevel, LogProcessor } from '@tenon/logger-interface'
import { type Activation, toStrategy } from './activation.ts'
import { checkNames, hasMethod, insist } from './checks.ts'
import { FingersCrossedHandler } from './handler.ts'
import { aLevel, isLevel } from './levels.ts'
import { type LogHandlerFactory, Target } from './target.ts'

/** Options of {@link fingersCrossed}. */
export interface FingersCrossedOptions {
  /** What has the buffer written out: a level, or a strategy. Default `warning`. */
  readonly activation?: Activation | undefined
  /** The most records in one buffer, the activating one included; 0 is no limit. Default 1,000. */
  readonly bufferSize?: number | undefined
  /** Whether records go straight through after activation, or are buffered again. Default `true`. */
  readonly stopBuffering?: boolean | undefined
  /** Whether records go on to the logger's next handler too. Default `true`. */
  readonly bubble?: boolean | undefined
  /** Records from this level up are written on close or reset, even without activation. */
  readonly passthruLevel?: LogLevel | undefined
  /** Change each record, in this order, before it is buffered. */
  readonly processors?: readonly LogProcessor[] | undefined
}

const names = ['activation', 'bufferSize', 'stopBuffering', 'bubble', 'passthruLevel', 'processors']

function check(name: string, value: unknown, holds: boolean, expected: string): void {
  insist(holds, `fingersCrossed: "${name}" must be ${expected}`, value)
}

/**
 * Buffers records, and hands them to `handler` only when one of them activates it. Work that goes
 * well logs nothing, and work that fails logs its whole story. Each scope of a logger gets a buffer
 * of its own.
 *
 * @example
 * ```ts
 * createLogger({ handlers: [fingersCrossed(consoleHandler(), { activation: 'error' })] })
 * ```
 */
export function fingersCrossed(
  handler: LogHandlerInterface | LogHandlerFactory,
  options: FingersCrossedOptions = {},
): FingersCrossedHandler {
  const isHandler = typeof handler === 'function' || hasMethod(handler, 'handle')
  check('handler', handler, isHandler, 'an object with handle(), or a function that makes one')
  checkNames('fingersCrossed', options, names)
  const { activation = 'warning', bufferSize = 1000, stopBuffering = true, bubble = true } = options
  const { passthruLevel, processors = [] } = options
  const isSize = Number.isInteger(bufferSize) && bufferSize >= 0
  check('bufferSize', bufferSize, isSize, 'a whole number, or 0 for no limit')
  check('stopBuffering', stopBuffering, typeof stopBuffering === 'boolean', 'a boolean')
  check('bubble', bubble, typeof bubble === 'boolean', 'a boolean')
  if (passthruLevel !== undefined) {
    check('passthruLevel', passthruLevel, isLevel(passthruLevel), aLevel)
  }
  const areFunctions =
    Array.isArray(processors) && processors.every((each) => typeof each === 'function')
  check('processors', processors, areFunctions, 'an array of functions')

  const settings = {
    target: new Target(handler),
    strategy: toStrategy('fingersCrossed', activation),
    bufferSize: bufferSize === 0 ? Infinity : bufferSize,
    stopBuffering,
    bubble,
    passthruLevel,
  }
  return new FingersCrossedHandler(settings, [...processors], false)
}
