import type { LogLevel, LogRecord } from '@tenon/logger-interface'
import { hasMethod, insist, isObject } from './checks.ts'
import { aLevel, isLevel, severity } from './levels.ts'

/** Decides which record opens the buffer. All forks share it, so it holds no state of a request. */
export interface ActivationStrategy {
  /** Whether this record has the buffer written out. */
  activates(record: LogRecord): boolean
  /** Whether this record tells of a failure that is routine. `passthruLevel` takes it for `info`. */
  isExpected?(record: LogRecord): boolean
}

/** A strategy, its `activates` as a function, or the least severe level that activates. */
export type Activation = LogLevel | ActivationStrategy | ((record: LogRecord) => boolean)

export function toStrategy(owner: string, activation: Activation): ActivationStrategy {
  if (isLevel(activation)) return byLevel(activation)
  if (typeof activation === 'function') return { activates: activation }
  const rule = `${owner}: "activation" must be ${aLevel}, or a function, or a strategy`
  insist(hasMethod(activation, 'activates'), rule, activation)
  return activation
}

/** Activates at this level and above. */
export function byLevel(level: LogLevel): ActivationStrategy {
  insist(isLevel(level), `byLevel: the level must be ${aLevel}`, level)
  const minimum = severity(level)
  return { activates: (record) => severity(record.level) >= minimum }
}

/**
 * Activates at a level of its own for each of some channels, and by `otherwise` for the rest.
 *
 * @example
 * ```ts
 * fingersCrossed(handler, { activation: byChannel({ payments: 'notice' }, 'error') })
 * ```
 */
export function byChannel(
  levels: Readonly<Record<string, LogLevel>>,
  otherwise: Activation = 'warning',
): ActivationStrategy {
  insist(isObject(levels), 'byChannel: give the levels first, as { channel: level }', levels)
  const rest = toStrategy('byChannel', otherwise)
  const strategies = new Map<string, ActivationStrategy>()
  for (const [channel, level] of Object.entries(levels)) {
    insist(isLevel(level), `byChannel: the level of "${channel}" must be ${aLevel}`, level)
    strategies.set(channel, byLevel(level))
  }
  const strategyFor = ({ channel }: LogRecord): ActivationStrategy =>
    strategies.get(channel) ?? rest
  return {
    activates: (record) => strategyFor(record).activates(record),
    isExpected: (record) => strategyFor(record).isExpected?.(record) === true,
  }
}
