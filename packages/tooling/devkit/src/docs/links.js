import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { withoutCode } from './pages.js'

/** @type {(markdown: string) => string[]} */
const anchorsOf = (markdown) =>
  [...withoutCode(markdown).matchAll(/^#+ (.+)/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  )

/** @type {(file: string, link: string) => boolean} */
const leadsSomewhere = (file, link) => {
  const [path = '', anchor] = link.split('#')
  const target = path === '' ? file : join(dirname(file), path)
  if (!existsSync(target)) return false
  return anchor === undefined || anchorsOf(readFileSync(target, 'utf8')).includes(anchor)
}

/** @type {(root: string, paths: string[]) => string[]} Links to a file or heading that is not there. */
export const findBrokenLinks = (root, paths) =>
  paths.flatMap((path) => {
    const file = join(root, path)
    const prose = withoutCode(readFileSync(file, 'utf8')).replaceAll(/`[^`\n]*`/g, '')
    return [...prose.matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)]
      .filter(([, link = '']) => !leadsSomewhere(file, link))
      .map(([, link]) => `${path}: the link to ${link} leads nowhere`)
  })
