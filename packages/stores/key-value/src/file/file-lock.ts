import { randomUUID } from 'node:crypto'
import { mkdir, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { ignoring } from './ignoring.ts'

const raced = ignoring('ENOENT', 'ENOTEMPTY', 'EEXIST')
const ownerOnly = { mode: 0o700 }

/**
 * The right to change one file. Whoever wants it makes a claim, a folder in `FILE.lock/`, and holds
 * the lock if no other claim is there.
 *
 * Every change is a rename out of the claim or into it. So once another process has removed a claim
 * whose lease ran out, its owner can change nothing, however late it wakes up.
 */
export class FileLock {
  readonly #path: string
  readonly #claim: string

  private constructor(path: string) {
    this.#path = path
    this.#claim = join(`${path}.lock`, `${Date.now()}-${randomUUID()}`)
  }

  /** The lock, or `undefined` if someone else has it or wants it. */
  static async take(path: string, leaseMs: number): Promise<FileLock | undefined> {
    const lock = new FileLock(path)
    const folder = dirname(lock.#claim)
    // Step by step: a recursive mkdir fails at random when a release removes the lock's folder.
    await mkdir(folder, ownerOnly).catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') return raced(error)
      await mkdir(dirname(path), { ...ownerOnly, recursive: true })
      return mkdir(folder, ownerOnly).catch(raced)
    })
    await mkdir(lock.#claim, ownerOnly).catch(raced)
    const claims = (await readdir(folder).catch(raced)) ?? []
    if (claims.length === 1 && join(folder, claims[0]!) === lock.#claim) return lock
    await lock.release()
    for (const claim of claims) {
      if (Math.abs(Date.now() - Number.parseInt(claim, 10)) <= leaseMs) continue
      await rm(join(folder, claim), { recursive: true, force: true }).catch(raced)
    }
    return undefined
  }

  /** Replaces the file, or removes it for `undefined`. Gives `false` if the lock was lost. */
  async commit(content: string | undefined): Promise<boolean> {
    const staged = join(this.#claim, 'entry')
    try {
      if (content === undefined) {
        await rename(this.#path, staged)
      } else {
        await writeFile(staged, content, { mode: 0o600, flush: true })
        await rename(staged, this.#path)
      }
      return true
    } catch (error) {
      return ignoring('ENOENT')(error as NodeJS.ErrnoException) ?? false
    }
  }

  async release(): Promise<void> {
    await rmdir(this.#claim)
      .catch(() => rm(this.#claim, { recursive: true, force: true }))
      .catch(raced)
    await rmdir(dirname(this.#claim)).catch(raced)
  }
}
