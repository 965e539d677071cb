import { splitList } from './field-value.ts'

/** A run of bytes. Both ends belong to it, as in HTTP. */
export interface ByteRange {
  /** The offset of its first byte. */
  readonly start: number
  /** The offset of its last byte. */
  readonly end: number
}

/** Joins ranges that overlap, so that no byte is sent twice. Others keep the client's order. */
function withoutOverlap(ranges: ByteRange[]): ByteRange[] {
  const joined: ByteRange[] = []
  for (const range of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1)
    if (last === undefined || range.start > last.end) joined.push(range)
    else joined[joined.length - 1] = { start: last.start, end: Math.max(last.end, range.end) }
  }
  return joined.length < ranges.length ? joined : ranges
}

/**
 * Reads a `Range` header against a representation of `size` bytes.
 *
 * Gives the ranges to send, clamped to the size; an empty list when none can be satisfied (416); and
 * `undefined` when the header is to be ignored and the whole sent: it is absent or malformed, has
 * another unit or more than `maxRanges` ranges (default 100), or the representation is empty.
 */
export function parseRange(
  header: string | null | undefined,
  size: number,
  maxRanges = 100,
): ByteRange[] | undefined {
  if (header?.slice(0, 6).toLowerCase() !== 'bytes=' || size === 0) return undefined
  const members = splitList(header.slice(6))
  if (members.length === 0 || members.length > maxRanges) return undefined

  const ranges: ByteRange[] = []
  for (const member of members) {
    const [, first, last] = /^(\d*)-(\d*)$/.exec(member) ?? []
    if (!first && !last) return undefined
    if (first && last && Number(last) < Number(first)) return undefined
    const start = first ? Number(first) : Math.max(size - Number(last), 0)
    const end = first && last ? Math.min(Number(last), size - 1) : size - 1
    if (start < size) ranges.push({ start, end })
  }
  return withoutOverlap(ranges)
}

/** The `Content-Range` of a 206, or with no range that of a 416. */
export function formatContentRange(range: ByteRange | undefined, size: number): string {
  return `bytes ${range ? `${range.start}-${range.end}` : '*'}/${size}`
}
