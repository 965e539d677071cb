import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { RequestInterface } from '@tenon/message-interface'
import { hasCode, inFolder, listFolder, moveInto, removeFile, removeIfEmpty } from './disk.ts'
import { isDigest, type Layout, uniqueName } from './layout.ts'
import { ownerIsDead, ownerPrefix } from './owner.ts'
import { withTemporary } from './temporary.ts'

const isLive = (token: string): boolean =>
  Number(token.split('.').at(-1)) > Date.now() && !ownerIsDead(token)

/**
 * A lock is a folder that holds one empty file, the token, named after its holder and its expiry.
 * Renaming a folder onto one that is not empty fails, so only one taker wins. A dead token is removed
 * by its own name, so nobody can break the lock that has taken its place.
 */
export class FileLocks {
  readonly #layout: Layout
  readonly #leaseMs: number
  readonly #instance = `${ownerPrefix()}.${uniqueName()}.`
  readonly #holders = new WeakMap<RequestInterface, string>()

  constructor(layout: Layout, leaseMs: number) {
    this.#layout = layout
    this.#leaseMs = leaseMs
  }

  async take(key: string, request: RequestInterface): Promise<boolean> {
    const folder = this.#layout.lockFolder(key)
    const holder = this.#holderOf(request)
    const tokens = await listFolder(folder)
    if (!tokens.some(isLive)) {
      for (const token of tokens) await this.#remove(folder, token)
      if (await this.#create(folder, holder + String(Date.now() + this.#leaseMs))) return true
    }
    return (await listFolder(folder)).some((token) => token.startsWith(holder) && isLive(token))
  }

  async release(key: string, request: RequestInterface): Promise<boolean> {
    const folder = this.#layout.lockFolder(key)
    const holder = this.#holderOf(request)
    const token = (await listFolder(folder)).find((name) => name.startsWith(holder))
    return token !== undefined && (await this.#remove(folder, token)) && isLive(token)
  }

  async isHeld(key: string): Promise<boolean> {
    return (await listFolder(this.#layout.lockFolder(key))).some(isLive)
  }

  /** Removes the locks that are dead, and with `own` those that this instance took. */
  async sweep({ own }: { own: boolean }): Promise<void> {
    for (const name of (await listFolder(this.#layout.locks)).filter(isDigest)) {
      const folder = join(this.#layout.locks, name)
      for (const token of await listFolder(folder)) {
        const unwanted = !isLive(token) || (own && token.startsWith(this.#instance))
        if (unwanted) await removeFile(join(folder, token))
      }
      await removeIfEmpty(folder)
    }
  }

  #holderOf(request: RequestInterface): string {
    const holder = this.#holders.get(request) ?? `${this.#instance}${uniqueName()}.`
    this.#holders.set(request, holder)
    return holder
  }

  #create(folder: string, token: string): Promise<boolean> {
    return withTemporary(this.#layout, async (draft) => {
      await inFolder(draft, () => mkdir(draft))
      await writeFile(join(draft, token), '')
      try {
        await moveInto(draft, folder)
        return true
      } catch (error) {
        // The last is how Windows says it.
        if (hasCode(error, 'ENOTEMPTY', 'EEXIST', 'EPERM')) return false
        throw error
      }
    })
  }

  async #remove(folder: string, token: string): Promise<boolean> {
    const removed = await removeFile(join(folder, token))
    await removeIfEmpty(folder)
    return removed
  }
}
