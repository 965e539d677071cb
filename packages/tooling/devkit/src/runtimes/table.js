import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { nodeUses } from '../structure/node-uses.js'
import { listFiles, readWorkspaces, repositoryRoot } from '../workspaces.js'

/** @typedef {Map<string, Map<string, string>>} Results By runtime, and then by entry point. */

const table = /^\| entry point .*\n(?:\|.*\n)+/m

/** @type {(root: string) => string} */
const pageIn = (root) => join(root, 'docs/reference/runtimes.md')

/** @type {(specifier: string) => string} */
const label = (specifier) => `\`${specifier.slice('@tenon/'.length)}\``

/** @type {(root: string) => { specifier: string, source: string }[]} Every public one that has code. */
export const entriesWithCode = (root) =>
  readWorkspaces(root)
    .filter(({ group, manifest }) => !manifest.private && group !== 'interfaces')
    .flatMap(({ entries }) => entries)
    .toSorted((a, b) => (a.specifier < b.specifier ? -1 : 1))

/** @type {(root: string) => { head: string[], rows: string[][] }} */
const readTable = (root) => {
  const lines =
    table
      .exec(readFileSync(pageIn(root), 'utf8'))?.[0]
      .trim()
      .split('\n') ?? []
  const [head = [], , ...rows] = lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  )
  return { head, rows }
}

/** @type {(root: string, head: string[], rows: string[][]) => string} */
const pageWith = (root, head, rows) => {
  const widths = head.map((_, column) =>
    Math.max(...[head, ...rows].map((row) => row[column]?.length ?? 0)),
  )
  const text = [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map(
      (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |\n`,
    )
    .join('')
  return readFileSync(pageIn(root), 'utf8').replace(table, text)
}

/**
 * The page's path, and its text with a row for each entry point. A new row says what the source
 * leads one to expect, and the run in CI holds it to that.
 * @type {(root: string) => [string, string]}
 */
export const pageWithEveryRow = (root) => {
  const { head, rows } = readTable(root)
  const all = readWorkspaces(root)
  const probes = listFiles(join(root, 'packages/tooling/devkit/src/runtimes/inside'))
    .map((file) => readFileSync(file, 'utf8'))
    .join()
  /** @type {(specifier: string, source: string) => string[]} */
  const expected = (specifier, source) => {
    const works = probes.includes(`async '${specifier}'(`) ? 'yes' : 'loads'
    const needsNode = nodeUses(source, all).some((use) => use.startsWith('node:'))
    const cells = head.slice(1).map((name) => (needsNode && name === 'workerd' ? 'no' : works))
    return [label(specifier), ...cells]
  }
  const current = entriesWithCode(root).map(
    ({ specifier, source }) =>
      rows.find(([name]) => name === label(specifier)) ?? expected(specifier, source),
  )
  return [pageIn(root), pageWith(root, head, current)]
}

/**
 * Where the docs' table differs from what the run has shown.
 * @type {(results: Results) => string[]}
 */
export const tableDifferences = (results) => {
  const { head, rows } = readTable(repositoryRoot)
  return [...results].flatMap(([runtime, cells]) => {
    const stated = new Map(rows.map((row) => [row[0], row[head.indexOf(runtime)]]))
    const shown = new Map([...cells].map(([specifier, cell]) => [label(specifier), cell]))
    return [...new Set([...stated.keys(), ...shown.keys()])]
      .filter((name = '') => stated.get(name) !== shown.get(name))
      .map(
        (name = '') =>
          `${name} on ${runtime}: the docs say ${stated.get(name) ?? 'nothing'}, and the run ${shown.get(name) ?? 'nothing'}`,
      )
  })
}

/** @type {(results: Results, entryPoints: string[]) => void} */
export const writeTable = (results, entryPoints) => {
  const rows = entryPoints.map((name) => [
    label(name),
    ...[...results.values()].map((cells) => cells.get(name) ?? ''),
  ])
  const page = pageWith(repositoryRoot, ['entry point', ...results.keys()], rows)
  writeFileSync(pageIn(repositoryRoot), page)
}
