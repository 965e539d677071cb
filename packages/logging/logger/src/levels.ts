import type { LogLevel } from '@tenon/logger-interface'

/** The eight levels, from the least to the most severe. */
export const logLevels: readonly LogLevel[] = [
  'debug',
  'info',
  'notice',
  'warning',
  'error',
  'critical',
  'alert',
  'emergency',
]

export function severity(level: LogLevel): number {
  return logLevels.indexOf(level)
}
