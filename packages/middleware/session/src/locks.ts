import { within } from '@tenon/message/middleware'
import type { ContextInterface } from '@tenon/message-interface'
import { stillLocked } from './failures.ts'
import type { Limits } from './options.ts'
import { type Replaced, revise, type SessionRecord, type Stored } from './record.ts'
import { type Found, isStored, type Records } from './records.ts'

const maxPollMs = 25

/** The requests of this process that wait for one session. Only the first of them asks the store. */
interface Line {
  last: Promise<unknown> | undefined
  wake: (() => void) | undefined
}

/** Takes and releases the locks of sessions. */
export class Locks {
  readonly #records: Records
  readonly #limits: Limits
  readonly #lines = new Map<string, Line>()

  constructor(records: Records, limits: Limits) {
    this.#records = records
    this.#limits = limits
  }

  /** The session, locked; or what is there in its place. `wasRead` says that this request has read it. */
  async acquire(id: string, context: ContextInterface, wasRead: boolean): Promise<Found> {
    const deadline = performance.now() + this.#limits.lockWaitMs
    const line = this.#lines.get(id) ?? { last: undefined, wake: undefined }
    this.#lines.set(id, line)
    const poll = () => this.#poll(id, line, deadline, context, wasRead)
    // A failure of the store runs down the whole line, so that nobody waits for a timeout of its own.
    const turn = line.last?.then(poll) ?? poll()
    line.last = turn
    try {
      const found = await turn
      if (found !== 'busy') return found
      context.signal.throwIfAborted()
      throw stillLocked(this.#limits.lockWaitMs)
    } finally {
      if (line.last === turn) this.#lines.delete(id)
    }
  }

  /** Writes `next` in place of the locked record. Gives `false`, and writes nothing, if the lock is lost. */
  async release(held: Stored, next: SessionRecord | Replaced | undefined): Promise<boolean> {
    const { id, record } = held
    try {
      let current: Found = held
      while (isStored(current) && current.record.revision === record.revision) {
        if (await this.#records.swap(id, current.text, next)) return true
        const refused: string = current.text
        // A reader may have touched the record, which leaves the lock as it was.
        current = await this.#records.find(id)
        if (isStored(current) && current.text === refused) break
      }
      return false
    } catch (error) {
      if (next !== undefined) this.#records.undo(id, next, revise(record))
      // A logout stands, even one that was told 503.
      this.#records.undo(id, record, next && revise(record))
      throw error
    } finally {
      this.#lines.get(id)?.wake?.()
    }
  }

  async #poll(
    id: string,
    line: Line,
    deadline: number,
    context: ContextInterface,
    wasRead: boolean,
  ): Promise<Found | 'busy'> {
    // A right guess saves the read. A wrong one is a swap that changes nothing.
    const guess = this.#records.guess(id, wasRead)
    const lockedAtOnce = guess && (await this.#tryLock(guess))
    if (lockedAtOnce) return lockedAtOnce
    for (let attempt = 1; ; attempt++) {
      const woken = new Promise<void>((resolve) => (line.wake = resolve))
      const found = await this.#records.find(id)
      if (!isStored(found)) return found
      const locked = await this.#tryLock(found)
      if (locked !== undefined) return locked
      if (performance.now() >= deadline || context.signal.aborted) return 'busy'
      const pauseMs = 1 + Math.random() * Math.min(2 * attempt, maxPollMs)
      await within(pauseMs, woken, () => {})
    }
  }

  async #tryLock({ id, text, record: free }: Stored): Promise<Stored | undefined> {
    const now = Date.now()
    if ((free.lockedUntil ?? 0) > now) return undefined
    const record = revise(free, now + this.#limits.lockLeaseMs)
    try {
      return await this.#records.put(id, text, record)
    } catch (error) {
      this.#records.undo(id, record, free)
      throw error
    }
  }
}
