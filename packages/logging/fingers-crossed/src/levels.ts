import type { LogLevel } from '@tenon/logger-interface'

const levels = 'debug info notice warning error critical alert emergency'.split(' ')

export function severity(level: LogLevel): number {
  return levels.indexOf(level)
}

export function isLevel(value: unknown): value is LogLevel {
  return levels.includes(value as string)
}

export const aLevel = `one of ${levels.join(', ')}`
