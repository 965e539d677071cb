import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { limitsPage } from '../docs/limits.js'
import { pageWithEveryRow } from '../runtimes/table.js'
import { readManifest, readWorkspaces } from '../workspaces.js'
import { allInOneFiles } from './all-in-one.js'
import { derivedManifests } from './manifests.js'

/**
 * The derived files that differ from what is on disk. No content means that the file must go.
 * @type {(root: string) => [string, string | undefined][]}
 */
export const outdatedFiles = (root) =>
  [...derivedManifests(root), ...allInOneFiles(root), pageWithEveryRow(root)].filter(
    ([file, content]) => !existsSync(file) || readFileSync(file, 'utf8') !== content,
  )

/** @type {(root: string) => Promise<void>} */
export const writeDerivedFiles = async (root) => {
  for (const [file, content] of outdatedFiles(root)) {
    if (content === undefined) {
      rmSync(file)
    } else {
      mkdirSync(dirname(file), { recursive: true })
      writeFileSync(file, content)
    }
  }
  writeFileSync(join(root, 'docs/reference/limits.md'), await limitsPage(root))
}

const locked = /** @type {const} */ (['version', 'dependencies', 'peerDependencies'])

/** @type {(root: string) => boolean} */
export const isLockFileCurrent = (root) => {
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'))
  return [
    { path: '', manifest: readManifest(root) },
    ...readWorkspaces(root).map(({ group, name, manifest }) => ({
      path: `packages/${group}/${name}`,
      manifest,
    })),
  ].every(
    ({ path, manifest }) =>
      path in packages &&
      locked.every((key) => isDeepStrictEqual(packages[path][key] ?? {}, manifest[key] ?? {})),
  )
}
