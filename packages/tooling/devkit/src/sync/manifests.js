import { join } from 'node:path'
import { readModule } from '../structure/read-module.js'
import { packageOf, publishedWorkspaces, sourceFiles, templateFiles } from '../workspaces.js'

/** @typedef {import('../workspaces.js').Manifest} Manifest */

/** @type {<T>(entries: [string, T][]) => Record<string, T> | undefined} */
export const sortedObject = (entries) =>
  entries.length === 0
    ? undefined
    : Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)))

/** @type {(value: unknown) => string} */
export const toJson = (value) => `${JSON.stringify(value, null, 2)}\n`

export const buildScript = 'node ../../tooling/devkit/src/build-package.js'
export const notShipped = ['!**/*.test*.ts', '!**/test-support']

/**
 * Each published package's manifest, with the `@tenon` packages that its source imports as its
 * dependencies. Whether it may import them is for the import table to say.
 * @type {(root: string) => [string, string][]}
 */
export const derivedManifests = (root) => {
  const published = publishedWorkspaces(root)
  const versions = new Map(published.map(({ manifest }) => [manifest.name, manifest.version]))
  return published.map((workspace) => {
    const { manifest, folder } = workspace
    const imported = [...sourceFiles(workspace), ...templateFiles(workspace)]
      .flatMap((file) => readModule(file).imports)
      .map(({ specifier }) => packageOf(specifier))
      .filter((name) => versions.has(name) && name !== manifest.name)
      .filter((name) => !manifest.peerDependencies?.[name])
    const dependencies = sortedObject([
      ...Object.entries(manifest.dependencies ?? {}).filter(([name]) => !versions.has(name)),
      ...imported.map((name) => /** @type {[string, string]} */ ([name, `^${versions.get(name)}`])),
    ])
    const files = [...new Set([...(manifest.files ?? []), ...notShipped])]
    // The formatter wants `dependencies` after `scripts`, also where it is new.
    const entries = Object.entries({ ...manifest, files })
      .filter(([key]) => key !== 'dependencies')
      .flatMap((entry) =>
        entry[0] === 'scripts' ? [entry, ['dependencies', dependencies]] : [entry],
      )
    return [join(folder, 'package.json'), toJson(Object.fromEntries(entries))]
  })
}
