import { checkOptions } from '@tenon/errors/options'
import { createResponse } from '@tenon/message'
import { andThen, cancelBody, isBodySource } from '@tenon/message/middleware'
import type { Awaitable, Body, BodySource } from '@tenon/message-interface'
import type { CacheEntry, Store } from '@tenon/store-interface'
import { LRUCache } from 'lru-cache'
import { footprint } from './footprint.ts'
import { MemoryLocks } from './memory-locks.ts'
import { memoryPurgeLog } from './memory-purge-log.ts'
import { createStoreRules, type StoreOptions, storeOptionRules } from './store-rules.ts'
import { timingOrNow } from './timing.ts'
import { matchesVariant, type Variant, variantOf } from './vary.ts'
import { wholeChunks } from './whole-chunks.ts'

/** Options of {@link memoryStore}. */
export interface MemoryStoreOptions extends StoreOptions {
  /** The most bytes to hold. Beyond it, the URLs used least recently go. Default 64 MiB. */
  readonly maxSize?: number | undefined
}

interface Kept extends Variant {
  readonly entry: CacheEntry
  readonly size: number
}

async function collect(body: BodySource, limit: number): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of wholeChunks(body)) {
    size += chunk.length
    if (size > limit) return undefined
    chunks.push(chunk)
  }
  const bytes = new Uint8Array(size)
  for (const chunk of chunks.reverse()) bytes.set(chunk, (size -= chunk.length))
  return bytes
}

/** A body as bytes that keep no larger buffer alive, or `undefined` for a stream over the limit. */
function ownBytes(body: Body, limit: number): Awaitable<Uint8Array | null | undefined> {
  if (isBodySource(body)) return collect(body, limit)
  if (typeof body === 'string') return new TextEncoder().encode(body)
  return body === null || body.length === body.buffer.byteLength ? body : new Uint8Array(body)
}

/**
 * A cache store in this process's memory. A lookup is synchronous and copies nothing.
 *
 * @example
 * ```ts
 * app.use(httpCache({ store: memoryStore({ maxSize: 256 * 1024 * 1024 }) }))
 * ```
 */
export function memoryStore(options: MemoryStoreOptions = {}): Store {
  checkOptions('memoryStore', options, { ...storeOptionRules, maxSize: { min: 1, integer: true } })
  const { maxSize = 64 * 1024 * 1024 } = options
  const rules = createStoreRules(options)
  const locks = new MemoryLocks(rules.lockLeaseMs)
  /** The variants of each key, newest first. */
  const entries = new LRUCache<string, Kept[]>({ maxSize })

  function keep(key: string, newestFirst: Kept[]): void {
    const variants: Kept[] = []
    let size = 0
    for (const variant of newestFirst) {
      if (variants.length === rules.maxVariants || size + variant.size > maxSize) continue
      variants.push(variant)
      size += variant.size
    }
    if (variants.length === 0) entries.delete(key)
    else entries.set(key, variants, { size })
  }

  return {
    lookup(request) {
      const variants = entries.get(rules.keyOf(request))
      return variants?.find((variant) => matchesVariant(variant, request.headers))?.entry
    },

    write(request, response, given) {
      const timing = timingOrNow(given)
      let key: string
      try {
        key = rules.keyOf(request)
      } catch (error) {
        cancelBody(response.body, error)
        throw error
      }
      return andThen(ownBytes(response.body, maxSize), (body) => {
        const variants = (entries.peek(key) ?? []).filter(
          (other) => !matchesVariant(other, request.headers),
        )
        const variant = variantOf(request.headers, response.headers)
        if (variant !== undefined && body !== undefined) {
          const headers = rules.headersToStore(response.headers)
          const stored = createResponse(body, { status: response.status, headers })
          variants.unshift({
            ...variant,
            entry: { response: stored, timing, invalidated: false },
            size: footprint(headers, [key, ...variant.selectors]) + (body?.length ?? 0),
          })
        }
        keep(key, variants)
        return key
      })
    },

    invalidate(request) {
      const variants = entries.peek(rules.keyOf(request)) ?? []
      for (const [index, variant] of variants.entries()) {
        variants[index] = { ...variant, entry: { ...variant.entry, invalidated: true } }
      }
    },

    purge: (url) => rules.keysToPurge(url).filter((key) => entries.delete(key)).length > 0,
    lock: (request) => locks.take(rules.keyOf(request), request),
    unlock: (request) => locks.release(rules.keyOf(request), request),
    isLocked: (request) => locks.holderOf(rules.keyOf(request)) !== undefined,
    cleanup: () => locks.releaseAll(),
    purgeLog: memoryPurgeLog(),
    headersToStore: (headers) => rules.headersToStore(headers),
  }
}
