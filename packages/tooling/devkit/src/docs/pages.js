import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { readWorkspaces } from '../workspaces.js'

/**
 * @typedef {object} Page A page of the manual.
 * @property {string} name Its path under `docs/`.
 * @property {string} title Its first heading.
 * @property {string} markdown
 */

/** @type {(markdown: string) => string | undefined} */
export const titleOf = (markdown) => /^\uFEFF?# (.+)/m.exec(markdown)?.[1]

/** @type {(markdown: string) => string} Code blocks become empty lines. */
export const withoutCode = (markdown) =>
  markdown.replaceAll(/^ *```.*?^ *```/gms, (code) => code.replaceAll(/./g, ''))

/**
 * The sections of the manual's contents page, in order. Paths start at the repository's root.
 * @type {(contents: string) => { topic: string, paths: string[] }[]}
 */
export const readContents = (contents) =>
  contents
    .split(/^## /m)
    .slice(1)
    .map((section) => ({
      topic: /.*/.exec(section)?.[0] ?? '',
      paths: [...section.matchAll(/^- \[.*?\]\((.+?)\)/gm)].map(([, link = '']) =>
        posix.join('docs', link),
      ),
    }))

/** @type {(root: string) => Page[]} */
export const readPages = (root) =>
  readdirSync(join(root, 'docs'), { encoding: 'utf8', recursive: true })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => name.endsWith('.md') && name !== 'README.md' && !name.startsWith('site/'))
    .map((name) => {
      const markdown = readFileSync(join(root, 'docs', name), 'utf8')
      return { name, title: titleOf(markdown) ?? name, markdown }
    })

/** @type {(root: string) => string[]} The manual and every README of a published or example package. */
export const everyPagePath = (root) => [
  'README.md',
  'docs/README.md',
  ...readPages(root).map(({ name }) => `docs/${name}`),
  ...readWorkspaces(root)
    .filter(({ group }) => group !== 'tooling' && group !== 'bench')
    .map(({ group, name }) => `packages/${group}/${name}/README.md`),
]
