import { existsSync, realpathSync } from 'node:fs'
import { realpath } from 'node:fs/promises'
import { join, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

const absentCodes = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'EISDIR', 'ENXIO'])

export const maxNameLength = 1024

/** For `catch`: `undefined` if the error says that there is no such file. Others are thrown on. */
export function ifAbsent(error: unknown): undefined {
  if (absentCodes.has((error as NodeJS.ErrnoException).code ?? '')) return undefined
  throw error
}

export function absolutePath(path: string | URL): string {
  return typeof path === 'string' ? resolve(path) : fileURLToPath(path)
}

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep)
}

const isHiddenName = (name: string): boolean => name.startsWith('.') && name !== '.well-known'

/** Whether a path with `/` between its names holds a dotfile or a dot folder. */
export function hasHiddenName(path: string): boolean {
  return path.split('/').some(isHiddenName)
}

/** Whether links have led to a dotfile. Kubernetes (`..data`) and pnpm keep ordinary files in such. */
export function leadsToHidden(folder: string, realPath: string): boolean {
  const names = relative(folder, realPath).split(sep)
  return names.some((name) => isHiddenName(name) && !name.startsWith('..') && name !== '.pnpm')
}

/** No file system allows such a name, and normalising one of combining marks takes quadratic time. */
export function hasOverlongName(path: string): boolean {
  return path.split(/[/\\]/).some((name) => name.length > maxNameLength)
}

/** The path with each name as the disk spells it, composed or decomposed, if that is different. */
function respell(root: string, path: string): string | undefined {
  if (!/[^\0-\x7f]/.test(path) || hasOverlongName(path)) return undefined
  let found: string | undefined = root
  for (const name of relative(root, path).split(sep)) {
    const folder: string = found
    const spellings = new Set([name, name.normalize('NFC'), name.normalize('NFD')])
    found = [...spellings].map((spelling) => join(folder, spelling)).find(existsSync)
    if (found === undefined) return undefined
  }
  return found === path ? undefined : found
}

/** Where a path leads once links are followed, if it exists and that is inside the real `root`. */
export async function findInside(root: string, path: string): Promise<string | undefined> {
  const real = await realpath(path).catch(ifAbsent)
  if (real !== undefined) return isInside(root, real) ? real : undefined
  const other = respell(root, path)
  const otherReal = other === undefined ? undefined : await realpath(other).catch(ifAbsent)
  return otherReal !== undefined && isInside(root, otherReal) ? otherReal : undefined
}

/** Where a path in or near `root` leads, inside it or not, if it exists. */
export function followSync(root: string, path: string): string | undefined {
  const spelled = existsSync(path) ? path : respell(root, path)
  try {
    return spelled === undefined ? undefined : realpathSync.native(spelled)
  } catch (error) {
    return ifAbsent(error)
  }
}
