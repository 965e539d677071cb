import { accessSync, constants, mkdirSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { checkOptions } from '@tenon/errors/options'
import { isVolumeFull } from '@tenon/key-value/disk'
import { cancelBody, isBodySource } from '@tenon/message/middleware'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { CacheTiming, Store } from '@tenon/store-interface'
import { createStoreRules, type StoreOptions, storeOptionRules } from '../store-rules.ts'
import { timingOrNow } from '../timing.ts'
import { variantOf } from '../vary.ts'
import { writeBody } from './bodies.ts'
import { Budget } from './budget.ts'
import { fileMode, moveInto, removeFile, removeIfEmpty } from './disk.ts'
import { FileLocks } from './file-locks.ts'
import { appendPurge, readPurges } from './file-purge-log.ts'
import { Layout, sha256 } from './layout.ts'
import { Reader } from './reader.ts'
import {
  encodeRecord,
  invalidateRecords,
  matches,
  nextRecordPath,
  readRecords,
  removeRecords,
} from './records.ts'
import { removeEmptyShards, sweepEntries } from './sweep.ts'
import { sweepTemporary, withTemporary } from './temporary.ts'

/** Options of {@link fileStore}. */
export interface FileStoreOptions extends StoreOptions {
  /** The most bytes of files. Beyond it, the responses used least recently go. Default 1 GiB. */
  readonly maxSize?: number | undefined
  /** The most responses, each variant counted. Default 100,000. */
  readonly maxEntries?: number | undefined
  /**
   * The most bytes of responses to keep in this process's memory as well. What another process changes
   * in the folder is seen at once all the same. 0 keeps none. Default 32 MiB.
   */
  readonly memorySize?: number | undefined
}

/** A store on disk. */
export interface FileStore extends Store {
  /** The folder that holds the variants of a key, which is what `write` returns. */
  getPath(key: string): string
}

function openLayout(root: string | URL): Layout {
  const folder = typeof root === 'object' && root !== null ? fileURLToPath(root) : root
  if (typeof folder !== 'string' || folder === '') {
    throw new TypeError(`fileStore: there is no folder; name one, as in fileStore('var/cache')`)
  }
  const layout = new Layout(folder)
  try {
    mkdirSync(layout.temporary, { recursive: true, mode: 0o700 })
    accessSync(layout.temporary, constants.W_OK)
  } catch (cause) {
    // The first write that finds room makes the folders.
    if (isVolumeFull(cause)) return layout
    const { code } = cause as NodeJS.ErrnoException
    throw new Error(
      `fileStore: cannot write in "${folder}" (${code}); choose a folder that this user may write in`,
      { cause },
    )
  }
  return layout
}

/**
 * A cache store in a folder, which it creates. It outlasts restarts and crashes, and several
 * processes can share it.
 *
 * @example
 * ```ts
 * app.use(httpCache({ store: fileStore('var/cache') }))
 * ```
 */
export function fileStore(root: string | URL, options: FileStoreOptions = {}): FileStore {
  const positive = { min: 1, integer: true }
  checkOptions('fileStore', options, {
    ...storeOptionRules,
    maxSize: positive,
    maxEntries: positive,
    memorySize: { min: 0, integer: true },
  })
  const { maxSize = 1024 ** 3, maxEntries = 100_000, memorySize = 32 * 1024 ** 2 } = options
  const rules = createStoreRules(options)
  const layout = openLayout(root)
  const reader = new Reader(layout, memorySize)
  const locks = new FileLocks(layout, rules.lockLeaseMs)
  const budget = new Budget({ size: maxSize, entries: maxEntries }, async (target, isFull) => {
    await sweepTemporary(layout)
    await locks.sweep({ own: false })
    const left = await sweepEntries(layout, target, (path) => reader.lastUse(path))
    if (isFull) await removeEmptyShards(layout)
    return left
  })
  const folderOf = (request: RequestInterface): string => layout.entryFolder(rules.keyOf(request))

  /** If the volume is full, makes room and tries once more, or leaves the room to the next call. */
  async function withRoom<T>(work: () => Promise<T>, canRepeat = true): Promise<T> {
    try {
      return await work()
    } catch (error) {
      if (!isVolumeFull(error)) throw error
      await budget.relieve()
      if (!canRepeat) throw error
      return work()
    }
  }

  /** Adds the response to a key's folder. Tells the bytes that it took, if it could be stored. */
  function add(
    folder: string,
    request: RequestInterface,
    response: ResponseInterface,
    timing: CacheTiming,
  ): Promise<number | undefined> {
    return withTemporary(layout, async (bodyDraft) => {
      const variant = variantOf(request.headers, response.headers, sha256)
      const body = variant && (await writeBody(bodyDraft, response.body, maxSize))
      if (variant === undefined || body === undefined) return undefined
      const headers = rules.headersToStore(response.headers)
      const text = encodeRecord({ ...variant, status: response.status, headers, timing, body })
      const size = body.size + Buffer.byteLength(text)
      if (size > maxSize) return undefined

      const recordPath = await nextRecordPath(folder)
      await withTemporary(layout, async (draft) => {
        await writeFile(draft, text, { mode: fileMode })
        await moveInto(draft, recordPath)
      })
      await moveInto(bodyDraft, layout.bodyFile(body.digest)).catch(async (error: unknown) => {
        await removeFile(recordPath)
        throw error
      })
      return size
    })
  }

  return {
    getPath: (key) => layout.entryFolder(key),

    lookup: async (request) => reader.lookup(rules.keyOf(request), request),

    async write(request, response, timing) {
      try {
        const key = rules.keyOf(request)
        const folder = layout.entryFolder(key)
        const size = await withRoom(
          () => add(folder, request, response, timingOrNow(timing)),
          !isBodySource(response.body),
        )

        // Of the variants that match, only the newest stays, whichever process wrote it.
        const files = await readRecords(folder)
        const newest = size === undefined ? undefined : files.find((file) => matches(file, request))
        const wanted = files.filter((file) => file === newest || !matches(file, request))
        const kept = wanted.slice(0, rules.maxVariants)
        for (const file of files) if (!kept.includes(file)) await removeFile(file.path)
        if (size !== undefined) await budget.spend(size)
        return key
      } finally {
        cancelBody(response.body)
      }
    },

    invalidate: async (request) => invalidateRecords(folderOf(request)),

    async purge(url) {
      let removed = false
      for (const key of rules.keysToPurge(url)) {
        if (await removeRecords(layout.entryFolder(key))) removed = true
        await removeIfEmpty(layout.entryFolder(key))
      }
      return removed
    },

    lock: (request) => withRoom(async () => locks.take(rules.keyOf(request), request)),
    unlock: async (request) => locks.release(rules.keyOf(request), request),
    isLocked: async (request) => locks.isHeld(rules.keyOf(request)),

    purgeLog: {
      leaseMs: 25,
      append: (text) => withRoom(() => appendPurge(layout.purges, text)),
      read: (after) => readPurges(layout.purges, after),
    },
    headersToStore: (headers) => rules.headersToStore(headers),

    async cleanup() {
      await locks.sweep({ own: true })
      await budget.sweepNow()
    },
  }
}
