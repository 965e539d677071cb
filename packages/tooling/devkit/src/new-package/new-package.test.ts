import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { findStructureProblems } from '../structure/structure.js'
import { isLockFileCurrent, outdatedFiles, writeDerivedFiles } from '../sync/derived-files.js'
import { listFiles, readManifest, repositoryRoot } from '../workspaces.js'
import { createPackage } from './create-package.js'

// The release rehearsal runs the command itself, and then builds, packs and installs the package.
const root = mkdtempSync(join(tmpdir(), 'tenon-new-'))
const read = (path) => readFileSync(join(root, path), 'utf8')
const snapshot = () =>
  new Map(listFiles(root).map((file) => [relative(root, file), readFileSync(file, 'utf8')]))

beforeAll(async () => {
  const filter = (path) =>
    !/(^|\/)(node_modules|dist|site|\.turbo)$|\.test\.ts$/.test(relative(repositoryRoot, path))
  const groups = ['packages/interfaces', 'packages/core', 'packages/framework/tenon']
  for (const path of [
    ...groups,
    'docs',
    '.changeset',
    '.oxfmtrc.json',
    'package.json',
    'package-lock.json',
  ]) {
    cpSync(join(repositoryRoot, path), join(root, path), { recursive: true, filter })
  }
  await writeDerivedFiles(root)
})
afterAll(() => rmSync(root, { recursive: true }))

const problemsOf = (name) => findStructureProblems(root).filter((line) => line.includes(name))

test('a new package needs no edit by hand', async () => {
  const before = snapshot()
  const folder = createPackage(root, 'middleware/sample-tag', 'Tags a response.')
  await writeDerivedFiles(root)

  const changed = [...snapshot()].filter(([path, text]) => before.get(path) !== text)
  expect(changed.map(([path]) => path).toSorted()).toEqual([
    '.changeset/sample-tag-package.md',
    'docs/reference/runtimes.md',
    'package.json',
    'packages/framework/tenon/package.json',
    'packages/framework/tenon/src/entries/sample-tag.ts',
    'packages/middleware/sample-tag/README.md',
    'packages/middleware/sample-tag/api-report.md',
    'packages/middleware/sample-tag/package.json',
    'packages/middleware/sample-tag/src/conformance.test.ts',
    'packages/middleware/sample-tag/src/index.ts',
    'packages/middleware/sample-tag/tsconfig.build.json',
  ])
  expect([problemsOf('sample-tag'), outdatedFiles(root)]).toEqual([[], []])
  expect(Object.keys(readManifest(folder).dependencies)).toEqual(['@tenon/middleware-interface'])
  expect(readManifest(root).bundleDependencies).toContain('@tenon/sample-tag')
  expect(read('docs/reference/runtimes.md')).toMatch(/^\| `sample-tag` +(\| loads +){7}\|$/m)
  expect(isLockFileCurrent(root)).toBe(false)
})

test('its dependencies follow its imports, and one for Node may use Node', async () => {
  const folder = createPackage(root, 'core/sample-disk', 'Reads files', true)
  writeFileSync(join(folder, 'src/index.ts'), "import 'node:fs'\nimport '@tenon/errors/options'")
  await writeDerivedFiles(root)
  expect(Object.keys(readManifest(folder).dependencies)).toEqual(['@tenon/errors'])
  expect(problemsOf('sample-disk')).toEqual([])
  expect(read('docs/reference/runtimes.md')).toMatch(
    /^\| `sample-disk` +(\| loads +){6}\| no +\|$/m,
  )

  writeFileSync(join(folder, 'src/index.ts'), 'export {}')
  await writeDerivedFiles(root)
  expect(readManifest(folder).dependencies).toBeUndefined()
})

test.each([
  ['tag', 'Tags', 'is not GROUP/NAME; the groups are interfaces, core'],
  ['examples/tag', 'Tags', 'is not GROUP/NAME'],
  ['core/../tag', 'Tags', 'is not GROUP/NAME'],
  ['core/myTag', 'Tags', 'use lower case'],
  ['stores/router', 'Tags', 'core/router exists'],
  ['core/tag', ' ', 'needs a description'],
])('%s, described as %j, is refused and nothing is written', (place, description, message) => {
  const before = listFiles(root)
  expect(() => createPackage(root, place, description)).toThrow(message)
  expect(listFiles(root)).toEqual(before)
})
