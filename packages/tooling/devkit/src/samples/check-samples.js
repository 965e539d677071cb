// Compiles and runs each ```ts block of the docs. Arguments limit it to some pages or folders.
import { readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { findBrokenLinks } from '../docs/links.js'
import { everyPagePath } from '../docs/pages.js'
import { capture } from '../run.js'
import { repositoryRoot } from '../workspaces.js'
import { readBlocks } from './blocks.js'
import { createProject, writePage } from './project.js'
import { findBrokenRules } from './rules.js'
import { runPage } from './run-page.js'

/** Their blocks need more than a process, so a test of their own runs them. */
const testedElsewhere = new Set(['docs/start/getting-started.md', 'docs/start/recipes.md'])

const wanted = process.argv.slice(2)
const paths = everyPagePath(repositoryRoot).filter(
  (path) => wanted.length === 0 || wanted.some((start) => path.startsWith(start)),
)
if (paths.length === 0) throw new Error(`No page's path starts with ${wanted.join(' or ')}`)

const project = join(repositoryRoot, '.samples')
createProject(project)
const failures = findBrokenLinks(repositoryRoot, paths)
const pages = paths
  .filter((path) => !testedElsewhere.has(path))
  .map((path) => {
    const markdown = readFileSync(join(repositoryRoot, path), 'utf8')
    failures.push(...findBrokenRules(path, markdown))
    const folder = join(project, path.replaceAll('/', '_'))
    return { path, folder, samples: writePage(readBlocks(markdown), folder) }
  })
const count = pages.flatMap(({ samples }) => samples).length

const compile = async () => {
  const { passed, output } = await capture(['tsc', '-p', project])
  if (!passed) failures.push(output)
}
const runPages = async () => {
  for (let page = pages.shift(); page !== undefined; page = pages.shift()) {
    const { path, samples, folder } = page
    for (const failure of await runPage(samples, folder)) failures.push(`${path}:${failure}\n`)
  }
}
if (count > 0) {
  await Promise.all([compile(), ...Array.from({ length: availableParallelism() }, runPages)])
}

if (failures.length === 0) console.log(`${count} samples compile, and do what their comments say.`)
else console.error(failures.join('\n'))
process.exitCode = failures.length === 0 ? 0 : 1
