import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { isAllInOne, isPrivateGroup, mayImport } from './import-table.js'
import { nodeUses } from './node-uses.js'
import { readModule } from './read-module.js'
import { typeAssertionsIn } from './type-assertions.js'
import { listFiles, packageOf, readWorkspaces, sourceFiles, templateFiles } from '../workspaces.js'

/** @typedef {import('../workspaces.js').Workspace} Workspace */

/** @type {(workspace: Workspace, file: string, all: Workspace[]) => Generator<string>} */
function* importProblems(workspace, file, all) {
  // Like a test, tooling is never built, and imports what the root has installed.
  if (workspace.group === 'tooling') return
  const { dependencies, peerDependencies } = workspace.manifest
  const declared = { ...dependencies, ...peerDependencies }
  for (const { specifier, reExport } of readModule(file).imports) {
    if (specifier.startsWith('node:')) continue
    if (specifier in (workspace.manifest.imports ?? {})) continue
    if (specifier.startsWith('.')) {
      if (!resolve(dirname(file), specifier).startsWith(workspace.folder + sep)) {
        yield `${specifier} reaches outside the package`
      }
      continue
    }
    const name = packageOf(specifier)
    if (!(name in declared)) yield `${name} is not declared in package.json`
    const target = all.find(({ manifest }) => manifest.name === name)
    if (!target) continue
    if (!mayImport(workspace, target)) yield `${workspace.group}/ may not import ${name}`
    if (!target.entries.some((entry) => entry.specifier === specifier)) {
      yield `${specifier} is not a public entry point`
    }
    if (reExport && !isAllInOne(workspace)) yield `only the all-in-one package re-exports ${name}`
  }
}

/**
 * Whether the source asks where a package's files are, to serve them and not to run them.
 * @type {(workspace: Workspace, name: string) => boolean}
 */
const locatesFilesOf = (workspace, name) =>
  sourceFiles(workspace).some((file) => readFileSync(file, 'utf8').includes(`.resolve(\`${name}/`))

/** @type {(workspace: Workspace, all: Workspace[]) => Generator<string>} */
function* packageProblems(workspace, all) {
  const { manifest, entries, group, folder } = workspace
  if (isPrivateGroup(workspace)) {
    if (!manifest.private) yield 'must be private'
    return
  }
  if (isAllInOne(workspace)) return
  if (manifest.type !== 'module') yield 'needs "type": "module"'
  if (manifest.sideEffects !== false) yield 'needs "sideEffects": false'
  if (entries.length === 0) yield 'needs an exports map with the "@tenon/source" condition'
  if (!existsSync(join(folder, 'README.md'))) yield 'needs a README.md'

  const imported = [...sourceFiles(workspace), ...templateFiles(workspace)].flatMap(
    (file) => readModule(file).imports,
  )
  // Which `@types` peers it needs shows only in the built declarations: `npm run task tarballs`.
  const peers = Object.keys(manifest.peerDependencies ?? {}).filter(
    (name) => !name.startsWith('@types/'),
  )
  for (const name of [...Object.keys(manifest.dependencies ?? {}), ...peers]) {
    if (group === 'interfaces' && !name.startsWith('@tenon/')) yield `may not depend on ${name}`
    const isImported = imported.some(({ specifier }) => packageOf(specifier) === name)
    if (!isImported && !locatesFilesOf(workspace, name)) {
      yield `declares ${name} and does not import it`
    }
  }

  const main = entries.find(({ specifier }) => specifier === manifest.name)
  if (main && !manifest.tenon?.needsNode) {
    for (const use of nodeUses(main.source, all)) {
      yield `the main entry point needs Node (${use}); move that behind a subpath`
    }
  }
}

/** What `tsconfig.source.json` leaves out. */
const unchecked = /^(?!src\/)|\.test\.ts$|\/test-support\//

/** @type {(workspace: Workspace, root: string) => string[]} */
const uncheckedAssertions = ({ folder }, root) =>
  listFiles(folder)
    .filter((file) => /(?<!\.d)\.ts$/.test(file))
    .filter((file) => unchecked.test(relative(folder, file).replaceAll(sep, '/')))
    .flatMap((file) =>
      typeAssertionsIn(file).map(
        ({ line, what }) =>
          `${relative(root, file)}:${line}: this file is not type-checked, so ${what} cannot fail; move it to a src/*.test-d.ts file`,
      ),
    )

/**
 * Every breach of the import table and of the packaging rules in docs/architecture.md.
 * @type {(root: string) => string[]}
 */
export const findStructureProblems = (root) => {
  const all = readWorkspaces(root)
  /** @type {(path: string, problems: Iterable<string>) => string[]} */
  const at = (path, problems) => [...problems].map((text) => `${relative(root, path)}: ${text}`)
  return all.flatMap((workspace) => [
    ...at(workspace.folder, packageProblems(workspace, all)),
    ...uncheckedAssertions(workspace, root),
    ...sourceFiles(workspace).flatMap((file) => at(file, importProblems(workspace, file, all))),
  ])
}
