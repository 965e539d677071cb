import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { findBrokenLinks } from './links.js'
import { readContents, readPages } from './pages.js'
import { repositoryRoot } from '../workspaces.js'

test('the contents are read in order, without the links of the introduction', () => {
  const contents =
    '# Manual\n\n- [X](x.md)\n\n## First steps\n\n- [B](a/b.md)\n- [A (old)](a/a.md)\n\n## More\n\n- [C](../c.md)\n'
  expect(readContents(contents)).toEqual([
    { topic: 'First steps', paths: ['docs/a/b.md', 'docs/a/a.md'] },
    { topic: 'More', paths: ['c.md'] },
  ])
})

const contents = readContents(readFileSync(join(repositoryRoot, 'docs/README.md'), 'utf8'))

test('the contents list each page of the manual once', () => {
  const listed = contents.flatMap(({ paths }) => paths).filter((path) => path.startsWith('docs/'))
  const pages = readPages(repositoryRoot).map(({ name }) => `docs/${name}`)
  expect(listed.toSorted()).toEqual(pages.toSorted())
})

test("a page's folder is named after its section", () => {
  const misplaced = contents.flatMap(({ topic, paths }) => {
    const folder = `docs/${topic.toLowerCase().replaceAll(' ', '-')}/`
    return paths.filter((path) => /^docs\/.+\//.test(path) && !path.startsWith(folder))
  })
  expect(misplaced).toEqual([])
})

test('a link to a missing file or heading is reported', () => {
  const root = mkdtempSync(join(tmpdir(), 'tenon-links-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  mkdirSync(join(root, 'sub'))
  writeFileSync(join(root, 'a.md'), "# A\n\n## Read a `user`'s name\n\n```sh\n# comment\n```\n")
  const good =
    '[1](../a.md) [2](../a.md#read-a-users-name) [3](#b) [4](https://example.com) `[5](x)`'
  writeFileSync(join(root, 'sub/b.md'), `# B\n\n${good} [6](a.md) [7](../a.md#comment)\n`)
  expect(findBrokenLinks(root, ['sub/b.md'])).toEqual([
    'sub/b.md: the link to a.md leads nowhere',
    'sub/b.md: the link to ../a.md#comment leads nowhere',
  ])
})
