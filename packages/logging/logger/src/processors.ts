import type { LogProcessor, LogRecord } from '@tenon/logger-interface'
import type { LogFailureListener } from './report.ts'

/** Runs the processors in order. One that fails is reported and left out, so the record survives. */
export function applyProcessors(
  record: LogRecord,
  processors: readonly LogProcessor[],
  report: LogFailureListener,
): LogRecord {
  let current = record
  for (const processor of processors) {
    try {
      const next: LogRecord | undefined = processor(current)
      if (typeof next?.level !== 'string') {
        throw new TypeError('A log processor gave no record; return the record, or a changed copy')
      }
      current = next
    } catch (error) {
      report(error)
    }
  }
  return current
}
