import type { CacheTiming, PurgeRecord } from '@tenon/store-interface'
import { normalizeKey } from '../exchange.ts'
import { groupMarks, prefixKind, urlMark, withoutScheme } from './marks.ts'

/** When a purge took place. */
interface Moment {
  readonly position: string
  readonly time: number
}

/** The characters of marks to hold. It is more than the stores' logs keep. */
const maxSize = 8 * 1024 * 1024
const sizePerMark = 64

/** A record without marks opens a log, and so shows that no record before it has been dropped. */
export function encodePurge(marks: readonly string[]): string {
  return JSON.stringify({ version: 1, time: Date.now(), marks })
}

function decodePurge(text: string): { time: number; marks: string[] } | undefined {
  try {
    const { version, time, marks } = JSON.parse(text) as Record<string, unknown>
    const sound = version === 1 && typeof time === 'number' && Array.isArray(marks)
    return sound && marks.every((mark) => typeof mark === 'string') ? { time, marks } : undefined
  } catch {
    return undefined
  }
}

/** Clocks differ between machines, so the time counts only for an entry that has no position. */
function precedes({ purgePosition, requestTime }: CacheTiming, purge: Moment | undefined): boolean {
  if (purge === undefined) return false
  return purgePosition === undefined ? requestTime <= purge.time : purgePosition < purge.position
}

/** What has been read of a purge log, arranged to tell whether an entry has been purged. */
export class PurgeIndex {
  /** That of the last record. */
  position: string | undefined
  /** The last purge of each mark, oldest first. */
  readonly #marks = new Map<string, Moment>()
  readonly #prefixLengths = new Set<number>()
  #size = 0
  /** The purges up to here are not known, so whatever is older counts as purged. */
  #horizon: Moment | undefined

  add({ position, text }: PurgeRecord): void {
    const purge = decodePurge(text)
    const moment = { position, time: purge?.time ?? Date.now() }
    if (purge === undefined) this.#horizon = moment
    else this.#horizon ??= purge.marks.length === 0 ? { position, time: -Infinity } : moment
    this.position = position
    for (const mark of purge?.marks ?? []) {
      if (!this.#marks.delete(mark)) this.#size += mark.length + sizePerMark
      this.#marks.set(mark, moment)
      if (mark.startsWith(prefixKind)) this.#prefixLengths.add(mark.length)
    }
    if (this.#size > maxSize) this.#forgetOldest()
  }

  /** `groups` gives those of the entry. It is called only if that is needed. */
  covers(url: string, groups: () => readonly string[], timing: CacheTiming): boolean {
    if (precedes(timing, this.#horizon)) return true
    if (this.#marks.size === 0 || timing.purgePosition === this.position) return false
    const applies = (mark: string): boolean => precedes(timing, this.#marks.get(mark))
    const normal = normalizeKey(url)
    if (applies(urlMark(normal)) || groupMarks(groups(), normal).some(applies)) return true
    const whole = prefixKind + withoutScheme(normal)
    for (const length of this.#prefixLengths) {
      if (length <= whole.length && applies(whole.slice(0, length))) return true
    }
    return false
  }

  /** Many at once, since a map is slow to find its first entry after deletions. */
  #forgetOldest(): void {
    for (const [mark, moment] of this.#marks) {
      if (this.#size <= maxSize * 0.9) return
      this.#marks.delete(mark)
      this.#size -= mark.length + sizePerMark
      if (moment.position > this.#horizon!.position) this.#horizon = moment
    }
  }
}
