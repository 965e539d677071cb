import { openAsBlob } from 'node:fs'
import { type FileHandle, open } from 'node:fs/promises'

/** On a `File`, the path of its temporary file. */
export const pathKey: unique symbol = Symbol.for('tenon.uploadPath')

/** A temporary file while it is written. */
export class DiskFile {
  size = 0
  readonly #path: string
  readonly #handle: FileHandle

  private constructor(path: string, handle: FileHandle) {
    this.#path = path
    this.#handle = handle
  }

  static async create(path: string): Promise<DiskFile> {
    return new DiskFile(path, await open(path, 'ax'))
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length
    // Unlike `write`, this goes on until every byte is written.
    await this.#handle.appendFile(bytes)
  }

  close(): Promise<void> {
    return this.#handle.close()
  }

  /** A `File` that reads from the disk, with the name and type of `like`. */
  async finish({ name, type }: File): Promise<File> {
    await this.close()
    const file = new File([(await openAsBlob(this.#path)) as Blob], name, { type })
    return Object.defineProperty(file, pathKey, { value: this.#path })
  }
}
