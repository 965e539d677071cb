import type { LogContext, LogRecord } from '@tenon/logger-interface'

/** What all the records have in common, such as their request's id. */
function commonContext(records: readonly LogRecord[]): LogContext {
  try {
    const isCommon = ([key, value]: [string, unknown]): boolean =>
      typeof value !== 'object' && records.every(({ context }) => context[key] === value)
    return Object.fromEntries(Object.entries(records[0]!.context).filter(isCommon))
  } catch {
    return {}
  }
}

/** The newest records, in a ring. */
export class RecordBuffer {
  readonly #size: number
  readonly #records: LogRecord[] = []
  #oldest = 0
  /** How many records were pushed out and are gone. */
  dropped = 0

  constructor(size: number) {
    this.#size = size
  }

  /** Adds a record, and gives the one that had to go for it. */
  add(record: LogRecord): LogRecord | undefined {
    const records = this.#records
    if (records.length < this.#size) return void records.push(record)
    const evicted = records[this.#oldest]
    records[this.#oldest] = record
    this.#oldest = (this.#oldest + 1) % this.#size
    return evicted
  }

  /** The records in order, after one that says how many are missing, if any are. */
  story(): LogRecord[] {
    const records = this.#records.slice(this.#oldest).concat(this.#records.slice(0, this.#oldest))
    const { dropped } = this
    if (dropped === 0) return records
    const { channel, time } = records[0]!
    const message = 'Earlier records dropped from the full log buffer: {dropped}'
    const context = { ...commonContext(records), dropped }
    return [{ level: 'warning', message, context, channel, time }, ...records]
  }
}
