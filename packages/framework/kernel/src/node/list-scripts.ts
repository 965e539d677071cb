import { readdir, realpath, stat } from 'node:fs/promises'
import { join } from 'node:path'

const script = /\.[cm]?[jt]s$|\.[jt]sx$/i
const skipped = /^[._]|^node_modules$|\.(?:d|test|spec)\.\w+$/i

/** The same on every system and in every locale, with `2-` before `10-`. */
const sortKey = (name: string): string =>
  `${name
    .normalize()
    .toLowerCase()
    .replaceAll(/\d+/g, (digits) => digits.padStart(20, '0'))}\0${name}`

/** The scripts under a folder, each as the names that lead to it. */
export async function listScripts(folder: string, seen = new Set<string>()): Promise<string[][]> {
  const real = await realpath(folder)
  if (seen.has(real)) return []
  seen.add(real)
  const names = (await readdir(folder)).filter((name) => !skipped.test(name))
  const found: string[][] = []
  for (const name of names.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))) {
    const path = join(folder, name)
    if ((await stat(path)).isDirectory()) {
      for (const inner of await listScripts(path, seen)) found.push([name, ...inner])
    } else if (script.test(name)) found.push([name])
  }
  return found
}
