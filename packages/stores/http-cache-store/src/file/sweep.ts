import { stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { listFolder, removeFile, removeIfEmpty, unlessMissing } from './disk.ts'
import { isDigest, type Layout } from './layout.ts'
import { readRecords } from './records.ts'

/** An amount of stored responses. */
export interface Usage {
  size: number
  entries: number
}

/** What a sweep may leave, given what it has found. */
export type Target = (found: Readonly<Usage>) => Usage & { readonly keepsLast: boolean }

interface BodyFile {
  readonly path: string
  readonly size: number
  readonly inode: number
  users: number
}

interface Candidate {
  readonly path: string
  readonly size: number
  usedAt: number
  readonly body: BodyFile | undefined
}

/** A record gets its name just before its body does. One that is still alone after this is dead. */
const bodyDueMs = 60_000

/** With fewer files at a time, a sweep gets too small a share of the disk to keep up with writes. */
const lanes = 16

/** After a failure no more is begun, and what is under way ends first. */
async function inLanes<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = []
  let next = 0
  const lane = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      await work(items[next++]!).catch((error: unknown) => failures.push(error))
    }
  }
  await Promise.all(Array.from({ length: lanes }, lane))
  if (failures.length > 0) throw failures[0]
}

const listShards = async (root: string): Promise<string[]> =>
  (await listFolder(root)).filter((name) => /^[\da-f]{2}$/.test(name))

/** Each takes an inode, and on most file systems a block. */
export async function removeEmptyShards(layout: Layout): Promise<void> {
  for (const root of [layout.entries, layout.bodies]) {
    await inLanes(await listShards(root), (shard) => removeIfEmpty(join(root, shard)))
  }
}

/** Visits what is under the two-letter folders and is ours. Anything else in there is left alone. */
async function visitShards(root: string, visit: (path: string) => Promise<void>): Promise<void> {
  await inLanes(await listShards(root), async (shard) => {
    for (const name of await listFolder(join(root, shard))) {
      if (isDigest(name)) await visit(join(root, shard, name))
    }
  })
}

async function listBodies(layout: Layout): Promise<Map<string, BodyFile>> {
  const bodies = new Map<string, BodyFile>()
  await visitShards(layout.bodies, async (path) => {
    const stats = await unlessMissing(stat(path))
    if (stats) bodies.set(basename(path), { path, size: stats.size, inode: stats.ino, users: 0 })
  })
  return bodies
}

/** The records that are alive. Removes the others. */
async function listRecords(layout: Layout, bodies: Map<string, BodyFile>): Promise<Candidate[]> {
  const overdue = Date.now() - bodyDueMs
  const alive: Candidate[] = []
  await visitShards(layout.entries, async (folder) => {
    let isInUse = false
    for (const { path, record } of await readRecords(folder)) {
      const stats = await unlessMissing(stat(path))
      const body = record && bodies.get(record.body.digest)
      if (body !== undefined) body.users++
      if (stats === undefined) continue
      if (record === undefined || (body === undefined && stats.mtimeMs < overdue)) {
        await removeFile(path)
      } else {
        alive.push({ path, size: stats.size, usedAt: stats.mtimeMs, body })
        isInUse = true
      }
    }
    if (!isInUse) await removeIfEmpty(folder)
  })
  return alive
}

async function removeBody({ path, inode }: BodyFile): Promise<void> {
  // Another inode means that the same content has been written again, for a new record.
  if ((await unlessMissing(stat(path)))?.ino === inode) await removeFile(path)
}

/**
 * Removes what is dead, then what was used least recently until the target is met, and tells what is
 * left. Bodies are listed before records and written after them, so a body with no record is an orphan.
 * `lastUse` tells of uses that a record's file does not show yet.
 */
export async function sweepEntries(
  layout: Layout,
  targetOf: Target,
  lastUse: (path: string) => number | undefined,
): Promise<Usage> {
  const bodies = await listBodies(layout)
  const records = await listRecords(layout, bodies)
  const usage = { size: 0, entries: records.length }
  for (const { size } of records) usage.size += size
  for (const { size, users } of bodies.values()) if (users > 0) usage.size += size

  for (const record of records) record.usedAt = Math.max(record.usedAt, lastUse(record.path) ?? 0)
  const target = targetOf(usage)
  const evicted: string[] = []
  for (const { path, size, body } of records.sort((a, b) => a.usedAt - b.usedAt)) {
    if (usage.size <= target.size && usage.entries <= target.entries) break
    if (usage.entries === 1 && target.keepsLast) break
    evicted.push(path)
    usage.entries--
    usage.size -= size
    if (body !== undefined && --body.users === 0) usage.size -= body.size
  }
  await inLanes(evicted, async (path) => {
    await removeFile(path)
    await removeIfEmpty(dirname(path))
  })
  await inLanes(
    [...bodies.values()].filter(({ users }) => users === 0),
    removeBody,
  )
  return usage
}
