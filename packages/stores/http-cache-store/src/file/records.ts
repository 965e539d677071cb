import { readFile, rename } from 'node:fs/promises'
import { join } from 'node:path'
import { isVolumeFull } from '@tenon/key-value/disk'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import type { CacheTiming } from '@tenon/store-interface'
import { matchesVariant, type Variant } from '../vary.ts'
import type { BodyName } from './bodies.ts'
import { listFolder, removeFile, unlessMissing } from './disk.ts'
import { sha256, uniqueName } from './layout.ts'

/** One variant, as it is on the disk. Its file never changes but for its name. */
export interface EntryRecord extends Variant {
  readonly status: number
  readonly headers: readonly (readonly [string, string])[]
  readonly timing: CacheTiming
  readonly body: BodyName
}

export interface RecordFile {
  readonly path: string
  readonly invalidated: boolean
  /** `undefined` if the file is damaged. */
  readonly record: EntryRecord | undefined
}

export const matches = ({ record }: RecordFile, request: RequestInterface): boolean =>
  record !== undefined && matchesVariant(record, request.headers, sha256)

const recordName = /^\d{16}-[\da-f]{16}\.(?:entry|stale)$/

async function listRecords(folder: string): Promise<string[]> {
  const names = (await listFolder(folder)).filter((name) => recordName.test(name))
  return names.sort().reverse()
}

/** A path that sorts after every record of the key, whatever this machine's clock says. */
export async function nextRecordPath(folder: string): Promise<string> {
  const [newest = '0'] = await listRecords(folder)
  const order = Math.max(Date.now(), Number.parseInt(newest, 10) + 1)
  return join(folder, `${String(order).padStart(16, '0')}-${uniqueName()}.entry`)
}

/** A digest and a line of JSON: a damaged header is as wrong as a damaged body. */
export function encodeRecord(record: EntryRecord): string {
  const json = JSON.stringify(record)
  return `${sha256(json)}\n${json}\n`
}

function decodeRecord(text: string): EntryRecord | undefined {
  const [digest, json = ''] = text.split(/\r?\n/)
  return sha256(json) === digest ? (JSON.parse(json) as EntryRecord) : undefined
}

/** Visits each record of a key, newest first, and again if one was renamed or removed meanwhile. */
export async function visitRecords<T>(
  folder: string,
  action: (path: string) => Awaitable<T | undefined>,
): Promise<T[]> {
  for (let attempt = 1; ; attempt++) {
    const names = await listRecords(folder)
    const results = await Promise.all(names.map(async (name) => action(join(folder, name))))
    const found = results.filter((result) => result !== undefined)
    if (found.length === names.length || attempt === 8) return found
  }
}

/** Gives `undefined` if the file is gone. */
export async function readRecord(path: string): Promise<RecordFile | undefined> {
  const text = await unlessMissing(readFile(path, 'utf8'))
  if (text === undefined) return undefined
  return { path, invalidated: path.endsWith('.stale'), record: decodeRecord(text) }
}

export const readRecords = (folder: string): Promise<RecordFile[]> =>
  visitRecords(folder, readRecord)

/** A rename cannot overwrite what another process has just written, as a rewrite could. */
export async function invalidateRecords(folder: string): Promise<void> {
  await visitRecords(folder, async (path) => {
    if (path.endsWith('.stale')) return true
    const renamed = rename(path, path.replace(/entry$/, 'stale')).then(() => true)
    // Some file systems need room for a rename, and the response must not stay valid for lack of it.
    return unlessMissing(renamed).catch(async (error: unknown) => {
      if (!isVolumeFull(error)) throw error
      return (await removeFile(path)) || undefined
    })
  })
}

/** Says whether there was one. */
export async function removeRecords(folder: string): Promise<boolean> {
  let removedAny = false
  await visitRecords(folder, async (path) =>
    (await removeFile(path)) ? (removedAny = true) : undefined,
  )
  return removedAny
}
