import type { LogHandlerInterface, LogRecord } from '@tenon/logger-interface'
import { logHandlerContract } from '../index.ts'
import { prove } from '../test-support/prove.ts'

/** Holds records back until it is flushed. */
function buffering(
  output: { lines: string[]; isOpen: boolean },
  flaw?: string,
  isFork = false,
): LogHandlerInterface {
  let held: LogRecord[] = []
  let isDeaf = false
  const isHandling = (level: string) =>
    level !== 'debug' || (isFork && flaw === 'forks of another level')
  function handle(record: LogRecord) {
    if (flaw === 'redaction in place') Object.assign(record.context, { password: '***' })
    if (isDeaf || (!isHandling(record.level) && flaw !== 'every level')) return
    held.push(flaw === 'no copies' ? record : structuredClone(record))
  }
  function flush() {
    if (output.isOpen) output.lines.push(...held.map((record) => JSON.stringify(record)))
    if (flaw !== 'flush repeats') held = []
  }
  return {
    handle,
    isHandling,
    handleBatch: (records) =>
      (flaw === 'batches reversed' ? records.toReversed() : records).forEach(handle),
    flush: (flaw === 'an async flush' ? async () => flush() : flush) as () => void,
    reset() {
      flush()
      isDeaf = flaw === 'deaf after reset'
    },
    close() {
      if (flaw === 'one close only' && !output.isOpen) throw new Error('Closed already')
      if (flaw !== 'close forgets') flush()
      if (!isFork || flaw === 'forks close the output') output.isOpen = false
    },
    fork: () => buffering(output, flaw, true),
  }
}

prove<string>(
  (flaw, options) =>
    logHandlerContract(() => {
      const output = { lines: [], isOpen: true }
      return { handler: buffering(output, flaw), written: () => output.lines.join('\n') }
    }, options),
  {
    'calls: every': ['an async flush'],
    'calls: leave': ['redaction in place'],
    'calls: close': ['one close only'],
    'calls: a level': ['every level'],
    'calls: a record': ['no copies'],
    'output: has': ['close forgets'],
    'output: flush': ['flush repeats'],
    'output: handleBatch': ['batches reversed'],
    'output: after reset': ['deaf after reset'],
    'output: a fork': ['forks close the output'],
    'fork:': ['forks of another level'],
  },
)
