// Gathers the topic pages' tables of limits and defaults into docs/reference/limits.md.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { format } from 'oxfmt'
import { readPages } from './pages.js'

/** @typedef {import('./pages.js').Page} Page */
/** @typedef {{ section: string, line: number, header: string, rows: string[][] }} Table */

const columns = ['what', 'limit or default', 'option', 'note']

/** @type {(cells: string[]) => string} */
const toRow = (cells) => `| ${cells.join(' | ')} |`

const header = toRow(columns)

const introduction = `# Limits and defaults

<!-- "npm run sync" writes this page. Change a row on its topic's page. -->

Every limit and default, by topic. A row with no option is fixed. An option whose name ends in \`Ms\` takes
milliseconds, and a size takes bytes.`

/** @type {(line: string) => string[]} */
const toCells = (line) =>
  line
    .trim()
    .replaceAll(/^\||(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim())

/** @type {(page: Page) => Table[]} */
const tablesOf = ({ markdown }) => {
  const withoutCode = markdown.replaceAll(/^ *```.*?^ *```/gms, (code) => code.replaceAll(/./g, ''))
  /** @type {Table[]} */
  const tables = []
  /** @type {Table | undefined} */
  let table
  let section = ''
  for (const [index, line] of withoutCode.split(/\r?\n/).entries()) {
    if (line.startsWith('## ')) section = line.slice(3).trim()
    if (!line.trimStart().startsWith('|')) {
      table = undefined
    } else if (table === undefined) {
      table = { section, line: index + 1, header: toRow(toCells(line)), rows: [] }
      tables.push(table)
    } else if (index > table.line) {
      table.rows.push(toCells(line))
    }
  }
  return tables
}

/** @type {(page: Page) => string} */
const sortKey = ({ title }) => title.replace(/^The /, '').replaceAll('`', '').toLowerCase()

/** @type {(root: string) => Page[]} */
const topicPages = (root) =>
  readPages(root)
    .filter(({ name }) => name !== 'limits.md')
    .toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))

/** @type {(page: Page) => string[]} */
const gatheredRows = (page) =>
  tablesOf(page)
    .filter((table) => table.header === header)
    .flatMap(({ rows }) => rows)
    .map((cells) => toRow([`[${page.title}](${page.name})`, ...cells]))
    .map((row) => row.replaceAll('](#', `](${page.name}#`))

/**
 * What docs/reference/limits.md must hold.
 * @type {(root: string) => Promise<string>}
 */
export const limitsPage = async (root) => {
  const head = ['topic', ...columns]
  const rows = [toRow(head), toRow(head.map(() => '-')), ...topicPages(root).flatMap(gatheredRows)]
  const style = JSON.parse(readFileSync(join(root, '.oxfmtrc.json'), 'utf8'))
  return (await format('limits.md', `${introduction}\n\n${rows.join('\n')}\n`, style)).code
}

/**
 * The tables that a `## Limits` section holds and the page would lack, and rows of a wrong length.
 * @type {(root: string) => string[]}
 */
export const findMisshapenTables = (root) =>
  topicPages(root).flatMap((page) =>
    tablesOf(page).flatMap((table) => {
      const place = `docs/${page.name}:${table.line}`
      if (table.header !== header) {
        return table.section === 'Limits'
          ? [`${place}: this table is not gathered; give it the header ${header}`]
          : []
      }
      return table.rows
        .filter((cells) => cells.length !== columns.length)
        .map(
          (cells) => `${place}: "${cells[0]}" has ${cells.length} cells; give it ${columns.length}`,
        )
    }),
  )
