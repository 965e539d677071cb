import { rmSync } from 'node:fs'
import { lstat, mkdtemp, readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'

const prefix = 'tenon-upload-'
const staleAfterMs = 24 * 60 * 60 * 1000
const wholly = { recursive: true, force: true }

const inUse = new Set<string>()

function removeAllNow(): void {
  for (const folder of inUse) rmSync(folder, wholly)
}

/** The folder of one request's files. Only this user can enter it, and it is made on first use. */
export class TemporaryFolder {
  readonly #parent: string
  #path: string | undefined
  #files = 0

  constructor(parent: string) {
    this.#parent = parent
  }

  /** A path for one more file. No name of the client's goes into it. */
  async nextPath(): Promise<string> {
    if (this.#path === undefined) {
      this.#path = await mkdtemp(join(this.#parent, prefix))
      if (inUse.size === 0) process.on('exit', removeAllNow)
      inUse.add(this.#path)
    }
    return join(this.#path, String(++this.#files))
  }

  async remove(): Promise<void> {
    if (this.#path === undefined) return
    try {
      await rm(this.#path, wholly)
    } finally {
      inUse.delete(this.#path)
      if (inUse.size === 0) process.off('exit', removeAllNow)
    }
  }
}

/** Removes what killed processes left behind. Never rejects: the folders may be another user's. */
export async function sweep(parent: string): Promise<void> {
  const names = await readdir(parent).catch(() => [])
  const ours = names.filter((name) => name.startsWith(prefix) && name.length === prefix.length + 6)
  await Promise.allSettled(
    ours.map(async (name) => {
      const folder = join(parent, name)
      const { mtimeMs } = await lstat(folder)
      if (Date.now() - mtimeMs > staleAfterMs && !inUse.has(folder)) await rm(folder, wholly)
    }),
  )
}
