import { suggestName } from '@tenon/errors/options'
import type { PlacedEntry } from './entry.ts'

const anchorOf = ({ placement }: PlacedEntry): string | undefined =>
  placement.after ?? placement.before

/** Throws unless there is an entry of this name. `wish` starts the message. */
export function checkKnown(wish: string, name: string, entries: readonly PlacedEntry[]): void {
  const names = entries.map((entry) => entry.name)
  if (names.includes(name)) return
  throw new Error(`${wish} "${name}", which is unknown; ${suggestName(name, names)}`)
}

const sidesOf = ({ placement }: PlacedEntry): ('before' | 'after')[] =>
  (['before', 'after'] as const).filter((side) => placement[side] !== undefined)

function checkNeighbours(entries: readonly PlacedEntry[]): void {
  for (const entry of entries) {
    for (const side of sidesOf(entry)) {
      const name = entry.placement[side]!
      // It is no hint for itself. Naming itself is a cycle, which is found later.
      const others = entries.filter((other) => other !== entry || other.name === name)
      checkKnown(`The middleware "${entry.name}" goes ${side}`, name, others)
    }
  }
}

function refuseCycle(entries: readonly PlacedEntry[]): void {
  const rules = entries.flatMap((entry) =>
    sidesOf(entry).map((side) => `"${entry.name}" ${side} "${entry.placement[side]}"`),
  )
  if (rules.length === 0) return
  throw new Error(`The middleware order has a cycle or a contradiction: ${rules.join(', ')}`)
}

/** The entries from the outermost to the innermost. */
export function orderEntries(entries: readonly PlacedEntry[]): PlacedEntry[] {
  checkNeighbours(entries)
  const free = entries.filter((entry) => anchorOf(entry) === undefined)
  const waiting = new Set(entries.filter((entry) => anchorOf(entry) !== undefined))

  // Where several share a name, "before" means before the first and "after" after the last.
  const unplaced = new Set(entries)
  const take = (wanted: (entry: PlacedEntry) => boolean): PlacedEntry[] =>
    [...waiting].filter((entry) => wanted(entry) && waiting.delete(entry)).flatMap(withNeighbours)
  function withNeighbours(anchor: PlacedEntry): PlacedEntry[] {
    const { name } = anchor
    const before = take((entry) => entry.placement.after === undefined && anchorOf(entry) === name)
    unplaced.delete(anchor)
    const isLast = ![...unplaced].some((other) => other.name === name && anchorOf(other) !== name)
    return [...before, anchor, ...take((entry) => isLast && entry.placement.after === name)]
  }

  const ordered = free
    .filter(({ placement }) => placement.position === undefined)
    .sort((a, b) => b.priority - a.priority)
    .flatMap(withNeighbours)
  for (const entry of free) {
    const { position } = entry.placement
    if (position === undefined) continue
    const index = position < 0 ? Math.max(ordered.length + 1 + position, 0) : position
    ordered.splice(index, 0, ...withNeighbours(entry))
  }
  refuseCycle([...waiting])

  const misplaced = ordered.filter(({ placement }, index) =>
    ordered.slice(0, index + 1).some(({ name }) => name === placement.before && placement.after),
  )
  refuseCycle(misplaced)
  return ordered
}
