import type { LogHandlerInterface, LogRecord } from '@tenon/logger-interface'

/** The handler that a logger under test writes to. Its forks share its records. */
export class Recorder implements LogHandlerInterface {
  readonly records: LogRecord[]
  /** The messages that this very handler took. */
  readonly own: string[] = []
  readonly forks: Recorder[] = []
  isBroken = false
  isClosed = false

  constructor(records: LogRecord[] = []) {
    this.records = records
  }

  handle(record: LogRecord): void {
    if (this.isBroken) throw new Error('The output is broken, as this test intends')
    this.records.push(record)
    this.own.push(record.message)
  }

  close(): void {
    this.isClosed = true
  }

  fork(): Recorder {
    const fork = new Recorder(this.records)
    this.forks.push(fork)
    return fork
  }
}
