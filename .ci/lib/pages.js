import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/**
 * @typedef {object} Page A page of the manual.
 * @property {string} name Its file name under `docs/`.
 * @property {string} title Its first heading.
 * @property {string} markdown
 */

/** @type {(root: string) => Page[]} */
export const readPages = (root) =>
  readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => {
      const markdown = readFileSync(join(root, 'docs', name), 'utf8')
      return { name, title: /^\uFEFF?# (.+)/m.exec(markdown)?.[1] ?? name, markdown }
    })
