import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  rmdirSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'

/** A new repository often has these already, and the project works with any. */
const optional = new Set(['README.md', '.gitignore', '.dockerignore', '.npmrc'])

/** True of a broken link too, which a write would follow. */
const isTaken = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined

/** The folders to make for this one, the outermost first. */
function missingFolders(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : missingFolders(dirname(folder))
  if (!isTaken(folder)) return [...above, folder]
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return []
  throw new Error(`${folder} is not a folder; move it, or choose another place`)
}

function writeAll(folders: Iterable<string>, files: Iterable<[string, string | Uint8Array]>): void {
  const undo: (() => void)[] = []
  try {
    for (const folder of folders) {
      mkdirSync(folder)
      undo.unshift(() => rmdirSync(folder))
    }
    for (const [path, content] of files) {
      const file = openSync(path, 'wx')
      undo.unshift(() => unlinkSync(path))
      try {
        writeFileSync(file, content)
      } finally {
        closeSync(file)
      }
    }
  } catch (cause) {
    for (const step of undo) step()
    throw new Error(
      `Cannot write the project, so none of it was kept: ${(cause as Error).message}`,
      { cause },
    )
  }
}

/** Writes all of the files or none, and over no other. Gives those of the user's that stand in for ours. */
export function writeProject(
  root: string,
  files: ReadonlyMap<string, string | Uint8Array>,
): string[] {
  const paths = [...files.keys()]
  const folders = new Set(paths.flatMap((path) => missingFolders(dirname(join(root, path)))))
  const taken = paths.filter((path) => isTaken(join(root, path)))
  const conflicts = taken.filter((path) => !optional.has(path))
  if (conflicts.length > 0) {
    const listed = conflicts.slice(0, 3).join(', ') + (conflicts.length > 3 ? ' and more' : '')
    throw new Error(`${root} already has ${listed}, so nothing was written; name a new folder`)
  }

  // The writing takes a moment. With a listener, a signal cannot end it halfway.
  const wait = (): void => {}
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP']
  for (const signal of signals) process.on(signal, wait)
  try {
    const fresh = paths.filter((path) => !taken.includes(path))
    writeAll(
      folders,
      fresh.map((path) => [join(root, path), files.get(path)!]),
    )
  } finally {
    for (const signal of signals) process.off(signal, wait)
  }
  return taken
}
