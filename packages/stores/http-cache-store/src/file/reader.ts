import { utimes } from 'node:fs/promises'
// Not the global, which a test's fake timers replace.
import { setImmediate } from 'node:timers'
import { createResponse } from '@tenon/message'
import { isBodySource } from '@tenon/message/middleware'
import type { RequestInterface } from '@tenon/message-interface'
import type { CacheEntry } from '@tenon/store-interface'
import { LRUCache } from 'lru-cache'
import { footprint } from '../footprint.ts'
import { openBody } from './bodies.ts'
import { removeFile } from './disk.ts'
import type { Layout } from './layout.ts'
import { matches, readRecord, type RecordFile, visitRecords } from './records.ts'

/** A record's file tells other processes when it was last used, to within this time. */
const touchEveryMs = 5000

/** A record, and what this process knows beside it. */
interface Known extends RecordFile {
  /** The response, once a small body has been read and checked. */
  readonly entry: CacheEntry | undefined
  usedAt: number
  touchedAt: number
}

/**
 * Looks responses up, and keeps those used most recently in memory.
 *
 * Every lookup lists its key's folder, and memory only spares reading the files that the list names. A
 * record's name is never used twice and its file never changes, so what is kept cannot be out of date.
 * No time, size or inode is relied on.
 */
export class Reader {
  readonly #layout: Layout
  /** By path. */
  readonly #known: LRUCache<string, Known>
  /** By key, the readings that have not begun. */
  readonly #due = new Map<string, Promise<Known[]>>()

  constructor(layout: Layout, memorySize: number) {
    this.#layout = layout
    this.#known = new LRUCache({ maxSize: Math.max(memorySize, 1) })
  }

  async lookup(key: string, request: RequestInterface): Promise<CacheEntry | undefined> {
    for (const file of await this.#recordsOf(key)) {
      if (!matches(file, request)) continue
      const known = file.entry === undefined ? await this.#open(file) : file
      if (known === undefined) continue
      noteUse(known)
      return known.entry
    }
    return undefined
  }

  /** When this process last used a record, if it remembers. The file's own time may be older. */
  lastUse(path: string): number | undefined {
    return this.#known.peek(path)?.usedAt
  }

  /** The lookups of one turn of the event loop share a reading, which begins after the last of them. */
  #recordsOf(key: string): Promise<Known[]> {
    let records = this.#due.get(key)
    if (records === undefined) {
      records = new Promise((resolve) => setImmediate(resolve)).then(() => {
        this.#due.delete(key)
        const folder = this.#layout.entryFolder(key)
        return visitRecords(folder, (path) => this.#known.get(path) ?? this.#read(path))
      })
      this.#due.set(key, records)
    }
    return records
  }

  async #read(path: string): Promise<Known | undefined> {
    const file = await readRecord(path)
    if (file === undefined) return undefined
    const known = { ...file, entry: undefined, usedAt: 0, touchedAt: 0 }
    this.#keep(known, 0)
    return known
  }

  /** The record with its entry, unless the body is missing or damaged. */
  async #open(file: Known): Promise<Known | undefined> {
    const { status, headers, timing, body: name } = file.record!
    const path = this.#layout.bodyFile(name.digest)
    const body = await openBody(path, name, () => removeFile(path))
    if (body === undefined) return undefined
    const response = createResponse(body, { status, headers })
    const known = { ...file, entry: { response, timing, invalidated: file.invalidated } }
    if (!isBodySource(body)) this.#keep(known, name.size)
    return known
  }

  #keep(known: Known, bodySize: number): void {
    const { path, record } = known
    if (record === undefined) return
    const size = footprint(record.headers, [path, ...record.vary, ...record.selectors]) + bodySize
    this.#known.set(path, known, { size })
  }
}

/** For eviction. A hit neither waits for it nor fails on it. */
function noteUse(known: Known): void {
  const now = (known.usedAt = Date.now())
  if (Math.abs(now - known.touchedAt) < touchEveryMs) return
  known.touchedAt = now
  utimes(known.path, now / 1000, now / 1000).catch(() => {})
}
