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

interface BodyFile {
  readonly path: string
  readonly size: number
  readonly inode: number
  users: number
}

interface Candidate {
  readonly path: string
  readonly size: number
  readonly usedAt: number
  readonly body: BodyFile | undefined
}

/** A record gets its name just before its body does. One that is still alone after this is dead. */
const bodyDueMs = 60_000

/** What is under the two-letter folders and is ours. Anything else in there is left alone. */
async function* sharded(root: string): AsyncGenerator<string> {
  for (const shard of await listFolder(root)) {
    if (!/^[\da-f]{2}$/.test(shard)) continue
    const names = await listFolder(join(root, shard))
    yield* names.filter(isDigest).map((name) => join(root, shard, name))
  }
}

async function listBodies(layout: Layout): Promise<Map<string, BodyFile>> {
  const bodies = new Map<string, BodyFile>()
  for await (const path of sharded(layout.bodies)) {
    const stats = await unlessMissing(stat(path))
    if (stats) bodies.set(basename(path), { path, size: stats.size, inode: stats.ino, users: 0 })
  }
  return bodies
}

/** The records that are alive. Removes the others. */
async function listRecords(layout: Layout, bodies: Map<string, BodyFile>): Promise<Candidate[]> {
  const overdue = Date.now() - bodyDueMs
  const alive: Candidate[] = []
  for await (const folder of sharded(layout.entries)) {
    const before = alive.length
    for (const { path, record } of await readRecords(folder)) {
      const stats = await unlessMissing(stat(path))
      const body = record && bodies.get(record.body.digest)
      if (body !== undefined) body.users++
      if (stats === undefined) continue
      if (record === undefined || (body === undefined && stats.mtimeMs < overdue)) {
        await removeFile(path)
      } else alive.push({ path, size: stats.size, usedAt: stats.mtimeMs, body })
    }
    if (alive.length === before) await removeIfEmpty(folder)
  }
  return alive
}

async function removeBody({ path, inode }: BodyFile): Promise<void> {
  // Another inode means that the same content has been written again, for a new record.
  if ((await unlessMissing(stat(path)))?.ino === inode) await removeFile(path)
}

/**
 * Removes what is dead, then what was used least recently until `target` is met, and tells what is
 * left. Bodies are listed before records and written after them, so a body with no record is an orphan.
 */
export async function sweepEntries(layout: Layout, target: Usage): Promise<Usage> {
  const bodies = await listBodies(layout)
  const records = await listRecords(layout, bodies)
  const usage = { size: 0, entries: records.length }
  for (const { size } of records) usage.size += size
  for (const body of bodies.values()) {
    if (body.users === 0) await removeBody(body)
    else usage.size += body.size
  }

  for (const { path, size, body } of records.sort((a, b) => a.usedAt - b.usedAt)) {
    // The last one stays even if it is over the target: no write is over the limit.
    if ((usage.size <= target.size && usage.entries <= target.entries) || usage.entries === 1) break
    await removeFile(path)
    await removeIfEmpty(dirname(path))
    usage.entries--
    usage.size -= size
    if (body !== undefined && --body.users === 0) {
      await removeBody(body)
      usage.size -= body.size
    }
  }
  return usage
}
