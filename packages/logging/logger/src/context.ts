import type { LogContext } from '@tenon/logger-interface'
import { keysOf, put, read } from './values.ts'

/** What plain JavaScript may pass as a context, as one: `logger.error('Failed', error)`. */
function toContext(given: unknown): LogContext {
  if (typeof given !== 'object' || Array.isArray(given)) return { value: given }
  return given instanceof Error ? { error: given } : (given as LogContext)
}

/** Both contexts in one, where `given` wins. Never throws. */
export function mergeContext(bound: LogContext, given: LogContext | undefined): LogContext {
  if (given === undefined || given === null) return bound
  try {
    const own = toContext(given)
    // Faster than two spreads, but it would take a key named `__proto__` for the prototype.
    if (!Object.hasOwn(own, '__proto__') && !Object.hasOwn(bound, '__proto__')) {
      return Object.assign({}, bound, own)
    }
  } catch {
    // A getter threw. The other keys are still worth having.
  }
  const merged = { ...bound }
  for (const key of keysOf(given)) put(merged, key, read(given, key))
  return merged
}
