import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { findMisshapenTables, limitsPage } from './limits.js'
import { repositoryRoot } from '../workspaces.js'

const header = '| what   | limit | beyond it |\n| --- | --- | --- |'
const otherTable = '| limit | value |\n| - | - |\n| Depth | 3 |'

function treeWith(pages) {
  const root = mkdtempSync(join(tmpdir(), 'tenon-limits-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  writeFileSync(join(root, '.oxfmtrc.json'), '{}')
  for (const [name, text] of Object.entries(pages)) {
    mkdirSync(dirname(join(root, 'docs', name)), { recursive: true })
    writeFileSync(join(root, 'docs', name), text)
  }
  return root
}

async function rowsOf(pages) {
  const lines = (await limitsPage(treeWith(pages))).split('\n')
  return lines
    .filter((line) => line.startsWith('|'))
    .slice(2)
    .map((line) => line.replaceAll(/ +/g, ' '))
}

test('docs/reference/limits.md is what "npm run sync" writes', async () => {
  const onDisk = readFileSync(join(repositoryRoot, 'docs/reference/limits.md'), 'utf8')
  expect(onDisk).toBe(await limitsPage(repositoryRoot))
})

test('no topic page has limits that the page would lack', () => {
  expect(findMisshapenTables(repositoryRoot)).toEqual([])
})

test('every table with the header is gathered, by title, with a link to its page', async () => {
  const rows = await rowsOf({
    'a.md': `# Views\n\n${otherTable}\n\n## Limits\n\n${header}\n| Depth | 9 | Then a 500 |\n`,
    'b.md': `# The zoo\n\n${header}\n| Cages | 2 | |\n`,
    'basics/c.md': `# The app\n\n${header}\n| Port | 80 | |\n\n## Limits\n\n${header}\n| Body | 1 MiB | |`,
    'reference/limits.md': `# Limits\n\n${header}\n| Old | 1 | |\n`,
  })
  expect(rows).toEqual([
    '| [The app](../basics/c.md) | Port | 80 | |',
    '| [The app](../basics/c.md) | Body | 1 MiB | |',
    '| [Views](../a.md) | Depth | 9 | Then a 500 |',
    '| [The zoo](../b.md) | Cages | 2 | |',
  ])
})

test('a row keeps its escaped bars, and its links lead where they did', async () => {
  const page = `# A\n\n${header}\n| Id | \`a \\| b\` | [Here](#ids), [there](b.md#x) |\n`
  const expected = ['| [A](../a.md) | Id | `a \\| b` | [Here](../a.md#ids), [there](../b.md#x) |']
  expect(await rowsOf({ 'a.md': page })).toEqual(expected)
  expect(await rowsOf({ 'a.md': `\uFEFF${page.replaceAll('\n', '\r\n')}` })).toEqual(expected)
  expect(findMisshapenTables(treeWith({ 'a.md': page }))).toEqual([])
})

test('a table in a code block is an example', async () => {
  const page = `# A\n\n\`\`\`text\n## Limits\n${header}\n| Id | 1 | |\n\`\`\`\n\n${otherTable}\n`
  expect(await rowsOf({ 'a.md': page })).toEqual([])
  expect(findMisshapenTables(treeWith({ 'a.md': page }))).toEqual([])
})

test('a table of another shape is named under Limits, and only there', () => {
  const root = treeWith({
    'a.md': `# A\n\n## Limits\n\n### More\n\n${otherTable}\n\n## Other\n\n${otherTable}\n`,
    'b.md': `# B\n\n${header}\n| Id | a | b | | |\n`,
  })
  expect(findMisshapenTables(root)).toEqual([
    'docs/a.md:7: this table is not gathered; give it the header | what | limit | beyond it |',
    'docs/b.md:3: "Id" has 5 cells; give it 3',
  ])
})
