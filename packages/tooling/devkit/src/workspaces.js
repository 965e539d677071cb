import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

/**
 * @typedef {object} Manifest
 * @property {string} name
 * @property {string} version
 * @property {boolean} [private]
 * @property {string} [type]
 * @property {boolean} [sideEffects]
 * @property {Record<string, string>} [bin]
 * @property {Record<string, string | Record<string, string>>} [exports]
 * @property {Record<string, unknown>} [imports]
 * @property {Record<string, string>} [dependencies]
 * @property {Record<string, string>} [peerDependencies]
 * @property {Record<string, { optional?: boolean }>} [peerDependenciesMeta]
 * @property {string[]} [bundleDependencies]
 * @property {string[]} [files]
 * @property {{ node: string }} [engines]
 * @property {{ needsNode?: boolean }} [tenon] With `needsNode`, the main entry point may use Node.
 *
 * @typedef {object} Workspace
 * @property {string} group The folder under `packages/`.
 * @property {string} name The name without its scope.
 * @property {string} folder
 * @property {Manifest} manifest
 * @property {{ specifier: string, source: string, types: string }[]} entries What users can import.
 */

export const repositoryRoot = resolve(fileURLToPath(import.meta.url), '../../../../..')

/** @type {(folder: string) => Manifest} */
export const readManifest = (folder) =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

/** @type {(folder: string) => string[]} */
export const listFiles = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
        const path = join(folder, entry.name)
        if (entry.name === 'node_modules') return []
        return entry.isDirectory() ? listFiles(path) : [path]
      })
    : []

/** @type {(workspace: Workspace) => string[]} */
export const sourceFiles = ({ folder }) =>
  listFiles(join(folder, 'src')).filter(
    (file) => file.endsWith('.ts') && !/\.test(-d)?\.ts$|[\\/]test-support[\\/]/.test(file),
  )

/**
 * The source that a package writes into new projects. It brings the packages that this imports.
 * @type {(workspace: Workspace) => string[]}
 */
export const templateFiles = ({ folder }) =>
  listFiles(join(folder, 'template')).filter((file) => file.endsWith('.ts'))

/** @type {(folder: string) => string[]} */
const subfolders = (folder) =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)

/** @type {(root?: string) => Workspace[]} */
export const readWorkspaces = (root = repositoryRoot) =>
  subfolders(join(root, 'packages')).flatMap((group) =>
    subfolders(join(root, 'packages', group)).flatMap((name) => {
      const folder = join(root, 'packages', group, name)
      if (!existsSync(join(folder, 'package.json'))) return []
      const manifest = readManifest(folder)
      const entries = Object.entries(manifest.exports ?? {}).flatMap(([subpath, target]) => {
        const { '@tenon/source': source, types = '' } = typeof target === 'object' ? target : {}
        if (source === undefined) return []
        const specifier = manifest.name + subpath.slice(1)
        return [{ specifier, source: join(folder, source), types: join(folder, types) }]
      })
      return [{ group, name, folder, manifest, entries }]
    }),
  )

/** @type {(root?: string) => Workspace[]} */
export const publishedWorkspaces = (root) =>
  readWorkspaces(root).filter(({ manifest }) => !manifest.private)

/** @type {(specifier: string) => string} */
export const packageOf = (specifier) =>
  specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/')
