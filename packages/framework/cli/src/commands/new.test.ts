import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readPackage } from '../new-project/installed-packages.ts'
import { packageNameOf, projectFiles } from '../new-project/project-files.ts'
import { vendorTenon } from '../new-project/vendor.ts'
import { writeProject } from '../new-project/write-project.ts'
import { folderOf, startTenon } from '../test-support/tenon-process.ts'

// That a project installs and runs is for the install checks: "npm run task installs -- new".
const template = join(import.meta.dirname, '../../template')
const read = (...path) => readFileSync(join(...path), 'utf8')
const filesOf = (name) =>
  projectFiles(template, name, [
    { name: 'tenon', path: 'vendor/t.tgz', content: new Uint8Array(1) },
  ])
const listing = (folder) => readdirSync(folder, { recursive: true }).map(String).toSorted()
const tar = (input, ...args) =>
  spawnSync('tar', ['-z', '-f-', ...args], { input, encoding: 'utf8' }).stdout

test('writes a project with the Tenon of this clone, and says what comes next', async () => {
  const cwd = folderOf({})
  const { code, stdout } = await startTenon(['new', "apps/Zoë's Shop"], { cwd }).exited
  expect([code, stdout]).toEqual([0, expect.stringContaining(`cd 'apps/Zoë'\\''s Shop'\n`)])

  const project = join(cwd, "apps/Zoë's Shop")
  const { name, dependencies } = JSON.parse(read(project, 'package.json'))
  expect(name).toBe('zoe-s-shop')
  expect(read(project, '.gitignore')).not.toMatch(/tgz|vendor/)
  expect(read(project, 'src/app.ts')).toContain("from 'tenon/app'")
  const tarball = readFileSync(join(project, dependencies.tenon.replace('file:', '')))
  const packed = tar(tarball, '-t').split('\n')
  expect(packed).toContain('package/node_modules/@tenon/cli/template/_gitignore')
  expect(
    packed.filter((path) => /@tenon.*(\.test\.|test-support|\.turbo)|\/vitest\//.test(path)),
  ).toEqual([])
  expect(JSON.parse(tar(tarball, '-xO', 'package/package.json'))).not.toHaveProperty('scripts')
})

test("in the current folder, it keeps a repository's own README and ignore file", async () => {
  const cwd = folderOf({ 'README.md': 'Mine', '.gitignore': 'mine', 'src/other.ts': '' })
  const { code, stdout } = await startTenon(['new', '.'], { cwd }).exited
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining('Kept your own .gitignore, README.md'),
  ])
  expect(stdout).not.toContain('cd ')
  expect([read(cwd, 'README.md'), read(cwd, '.gitignore')]).toEqual(['Mine', 'mine'])
  expect(existsSync(join(cwd, 'src/main.ts'))).toBe(true)
})

test.each([
  ['package.json', /already has package.json, so nothing was written/],
  ['test/app.test.ts', /already has test\/app.test.ts/],
  ['Dockerfile/inner', /already has Dockerfile/],
  ['vendor', /vendor is not a folder/],
])('with %s in the way, nothing is written', (path, message) => {
  const folder = folderOf({ [path]: 'Mine' })
  const before = listing(folder)
  expect(() => writeProject(folder, filesOf('app'))).toThrow(message)
  expect([listing(folder), read(folder, path)]).toEqual([before, 'Mine'])
})

test('a file is no place for a project, and a broken link is not written through', () => {
  const folder = folderOf({ file: '' })
  expect(() => writeProject(join(folder, 'file/app'), filesOf('app'))).toThrow(
    'file is not a folder',
  )
  symlinkSync('elsewhere', join(folder, 'tsconfig.json'))
  expect(() => writeProject(folder, filesOf('app'))).toThrow('already has tsconfig.json')
  expect(listing(folder)).toEqual(['file', 'tsconfig.json'])
})

test('a write that fails takes back the files and folders before it', () => {
  const folder = folderOf({ 'mine.txt': '' })
  const files = filesOf('app').set(`src/${'x'.repeat(300)}`, '')
  expect(() => writeProject(join(folder, 'a/b'), files)).toThrow(
    /none of it was kept: ENAMETOOLONG/,
  )
  expect(listing(folder)).toEqual(['mine.txt'])
})

test('every file of the template is written', () => {
  const inTemplate = readdirSync(template, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile(),
  )
  expect(projectFiles(template, 'app', []).size).toBe(inTemplate.length + 1)
})

test.each([
  ['My App', 'my-app'],
  ['メモ', 'app'],
  ['.Café_2', 'cafe-2'],
  ['Tenon', 'tenon-app'],
  ['constructor', 'constructor'],
])('the folder %s is the package %s', (folder, name) => {
  expect(packageNameOf(folder)).toBe(name)
})

test("any folder's name gives a valid package name, and stays text in the source", () => {
  const unit = fc.oneof(
    fc.constantFrom("'", '\\', '$&', '\n', 'my-app', '\u2028'),
    fc.string({ unit: 'grapheme', maxLength: 2 }),
  )
  fc.assert(
    fc.property(fc.string({ unit }), (given) => {
      const files = filesOf(`${given}é`)
      expect(JSON.parse(files.get('package.json')).name).toMatch(/^[a-z\d]+(-[a-z\d]+)*$/)
      const [, literal] = /^const title = '((?:[^'\\\n]|\\['\\])*)'$/m.exec(files.get('src/app.ts'))
      expect(literal.replaceAll(/\\(.)/g, '$1')).toBe(`${given}é`.replaceAll(/\s+/g, ' ').trim())
    }),
  )
})

const manifest = (name, version, more = {}) => JSON.stringify({ name, version, ...more })

test('two versions of a dependency both reach the bundle', async () => {
  const folder = folderOf({
    'package.json': manifest('tenon', '1.0.0', {
      bundleDependencies: ['@tenon/cli'],
      dependencies: { a: '1' },
    }),
    'packages/framework/tenon/bin/tenon.js': '',
    'node_modules/a/package.json': manifest('a', '1.0.0'),
    'node_modules/@tenon/cli/package.json': manifest('@tenon/cli', '1.0.0', {
      dependencies: { a: '2' },
    }),
    'node_modules/@tenon/cli/node_modules/a/package.json': manifest('a', '2.0.0'),
  })
  const [{ content }] = await vendorTenon(readPackage(join(folder, 'node_modules/@tenon/cli')))
  const versionAt = (path) =>
    JSON.parse(tar(content, '-xO', `package/${path}node_modules/a/package.json`)).version
  expect([versionAt(''), versionAt('node_modules/@tenon/cli/')]).toEqual(['1.0.0', '2.0.0'])
})

test('single packages give a project of single packages', async () => {
  const folder = folderOf({
    'node_modules/@tenon/cli/package.json': manifest('@tenon/cli', '1.0.0', {
      dependencies: { '@tenon/app': '1' },
    }),
    'node_modules/@tenon/app/package.json': manifest('@tenon/app', '1.0.0'),
  })
  const files = projectFiles(
    template,
    'app',
    await vendorTenon(readPackage(join(folder, 'node_modules/@tenon/cli'))),
  )
  expect(JSON.parse(files.get('package.json')).dependencies).toMatchObject({
    '@tenon/app': 'file:vendor/tenon-app-1.0.0.tgz',
    '@tenon/cli': 'file:vendor/tenon-cli-1.0.0.tgz',
  })
  expect(files.get('src/app.ts')).toContain("from '@tenon/app'")
})
