import { createResponse } from '@tenon/message'
import type { CacheEntry, CacheTiming } from '@tenon/store-interface'

/** What is stored beside a body, as JSON. */
export interface Head {
  readonly status: number
  readonly headers: [string, string][]
  readonly timing: CacheTiming
  /** The body's length. */
  readonly size: number
}

/** The entry in a lookup's reply. A damaged one is a miss, so that the next write replaces it. */
export function toEntry(reply: unknown): CacheEntry | undefined {
  const [head, body, stale] = (reply ?? []) as (Buffer | null)[]
  if (!head || !body) return undefined
  const bytes = body.length === 0 ? null : new Uint8Array(body.buffer, body.byteOffset, body.length)
  try {
    const { status, headers, timing, size } = JSON.parse(head.toString()) as Head
    const numbers = [status, timing.requestTime, timing.responseTime]
    if (size !== body.length || !Array.isArray(headers) || !numbers.every(Number.isFinite)) {
      return undefined
    }
    return { response: createResponse(bytes, { status, headers }), timing, invalidated: !!stale }
  } catch {
    return undefined
  }
}
