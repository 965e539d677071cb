import { hash, randomBytes } from 'node:crypto'
import { join, resolve } from 'node:path'

export const sha256 = (data: string | Uint8Array): string => hash('sha256', data)

export const uniqueName = (): string => randomBytes(8).toString('hex')

export const isDigest = (name: unknown): name is string =>
  typeof name === 'string' && /^[\da-f]{64}$/.test(name)

/** Where things are in format 1. Every name is a digest or random, so no URL can choose a path. */
export class Layout {
  readonly entries: string
  readonly bodies: string
  readonly locks: string
  readonly purges: string
  readonly temporary: string

  constructor(root: string) {
    const base = resolve(root, 'v1')
    this.entries = join(base, 'entries')
    this.bodies = join(base, 'bodies')
    this.locks = join(base, 'locks')
    this.purges = join(base, 'purges')
    this.temporary = join(base, 'tmp')
  }

  entryFolder(key: string): string {
    const digest = sha256(key)
    return join(this.entries, digest.slice(0, 2), digest)
  }

  bodyFile(digest: string): string {
    return join(this.bodies, digest.slice(0, 2), digest)
  }

  lockFolder(key: string): string {
    return join(this.locks, sha256(key))
  }
}
