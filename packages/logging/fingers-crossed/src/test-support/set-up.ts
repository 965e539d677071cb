import { createLogger } from '@tenon/logger'
import type { LogRecord } from '@tenon/logger-interface'
import { vi } from 'vitest'
import { fingersCrossed, type FingersCrossedOptions } from '../index.ts'

/** A logger over a handler that copies nothing, and notes each call as the messages in it. */
export function setUp(options?: FingersCrossedOptions) {
  const records: LogRecord[] = []
  const calls: (string | string[])[] = []
  const inner = {
    handle(record: LogRecord) {
      records.push(record)
      calls.push(record.message)
    },
    handleBatch(batch: readonly LogRecord[]) {
      records.push(...batch)
      calls.push(batch.map(({ message }) => message))
    },
    flush: vi.fn(),
    reset: vi.fn(),
    close: vi.fn(),
  }
  const handler = fingersCrossed(inner, options)
  const onError = vi.fn()
  const logger = createLogger({ handlers: [handler], onError })
  return { logger, handler, inner, calls, records, onError }
}

export function fail(): never {
  throw new Error('broken')
}
