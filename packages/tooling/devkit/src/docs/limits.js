// Gathers the topic pages' tables of limits into docs/reference/limits.md.
import { readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { format } from 'oxfmt'
import { readPages, withoutCode } from './pages.js'

/** @typedef {import('./pages.js').Page} Page */
/** @typedef {{ section: string, line: number, header: string, rows: string[][] }} Table */

const columns = ['what', 'limit', 'beyond it']

/** @type {(cells: string[]) => string} */
const toRow = (cells) => `| ${cells.join(' | ')} |`

const header = toRow(columns)

const introduction = `# Limits

<!-- "npm run sync" writes this page. Change a row on its topic's page. -->

The limits that an app can meet, by topic. One that names no option is fixed. An option whose name ends in \`Ms\` takes
milliseconds, and a size takes bytes. Defaults stand under "Options" on each topic's page.`

/** @type {(line: string) => string[]} */
const toCells = (line) =>
  line
    .trim()
    .replaceAll(/^\||(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim())

/** @type {(page: Page) => Table[]} */
const tablesOf = ({ markdown }) => {
  /** @type {Table[]} */
  const tables = []
  /** @type {Table | undefined} */
  let table
  let section = ''
  for (const [index, line] of withoutCode(markdown).split(/\r?\n/).entries()) {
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
    .filter(({ name }) => !name.startsWith('reference/'))
    .toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))

/** @type {(link: string, page: Page) => string} A page's link, as seen from the reference's folder. */
const moved = (link, { name }) => {
  const target = link.startsWith('#') ? name + link : posix.join(posix.dirname(name), link)
  return posix.relative('reference', target)
}

/** @type {(page: Page) => string[]} */
const gatheredRows = (page) =>
  tablesOf(page)
    .filter((table) => table.header === header)
    .flatMap(({ rows }) => rows)
    .map((cells) => toRow([`[${page.title}](${posix.basename(page.name)})`, ...cells]))
    .map((row) => row.replaceAll(/(?<=\]\()(?!\w+:)[^)]+/g, (link) => moved(link, page)))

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
