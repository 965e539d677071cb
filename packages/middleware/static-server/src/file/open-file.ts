import { type BigIntStats, constants } from 'node:fs'
import { type FileHandle, open } from 'node:fs/promises'
import { ifAbsent } from './paths.ts'

export interface OpenFile {
  readonly path: string
  readonly handle: FileHandle
  readonly stats: BigIntStats
}

// The path has no links left, so one that appears now is not followed. A named pipe must not block.
const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK

/** Differs after any change to a file. No program can set `ctime` back. */
export function stampOf({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${ino}-${size}-${mtimeNs}-${ctimeNs}`
}

/** Whether a further change would show in the stamp. Some file systems count time in 2 s steps. */
export function hasSettled({ ctimeMs }: BigIntStats): boolean {
  return Math.abs(Date.now() - Number(ctimeMs)) > 2000
}

/** Opens a regular file by its real path. The caller closes it. */
export async function openFile(path: string): Promise<OpenFile | undefined> {
  const handle = await open(path, flags).catch(ifAbsent)
  if (handle === undefined) return undefined
  let stats: BigIntStats | undefined
  try {
    stats = await handle.stat({ bigint: true })
    return stats.isFile() ? { path, handle, stats } : undefined
  } finally {
    if (!stats?.isFile()) await handle.close()
  }
}

/** Up to `length` bytes, in memory of their own; fewer only at the end of the file. */
export async function readAt(handle: FileHandle, start: number, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(length)
  let filled = 0
  while (filled < length) {
    const { bytesRead } = await handle.read(bytes, filled, length - filled, start + filled)
    if (bytesRead === 0) return bytes.subarray(0, filled)
    filled += bytesRead
  }
  return bytes
}
