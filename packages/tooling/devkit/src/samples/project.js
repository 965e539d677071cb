// A project in which the samples stand as files: a folder for each page.
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { repositoryRoot } from '../workspaces.js'

/** @typedef {import('./run-page.js').Sample} Sample */

const suiteModules = join(repositoryRoot, 'packages/tooling/integration/suite/node_modules')

/** @type {(modules: string) => string[]} */
const packagesIn = (modules) =>
  readdirSync(modules).flatMap((name) =>
    name.startsWith('@') ? readdirSync(join(modules, name)).map((rest) => `${name}/${rest}`) : name,
  )

/** @type {(project: string) => void} It has the root's packages, and those of the integration suite. */
export const createProject = (project) => {
  rmSync(project, { recursive: true, force: true })
  mkdirSync(project)
  for (const name of existsSync(suiteModules) ? packagesIn(suiteModules) : []) {
    if (existsSync(join(repositoryRoot, 'node_modules', name))) continue
    const link = join(project, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(join(suiteModules, name), link, 'junction')
  }
  const allInOne = '../packages/framework/tenon/src'
  const compilerOptions = {
    paths: { tenon: [`${allInOne}/index.ts`], 'tenon/*': [`${allInOne}/entries/*.ts`] },
    checkJs: false,
    incremental: true,
    tsBuildInfoFile: '../node_modules/.cache/samples.tsbuildinfo',
  }
  const config = { extends: '../tsconfig.json', compilerOptions, include: ['*/**/*.ts'] }
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify(config))
}

/**
 * Writes a page's samples and named blocks, and returns the samples.
 * @type {(blocks: import('./blocks.js').Block[], folder: string) => Sample[]}
 */
export const writePage = (blocks, folder) =>
  blocks.flatMap((block) => {
    const isSample = block.language === 'ts'
    const file = block.file ?? (isSample ? `sample-${block.line}.ts` : undefined)
    if (file === undefined) return []
    // Padding keeps the compiler's line numbers those of the page.
    const content = isSample ? `${'\n'.repeat(block.line)}${block.code}\nexport {}\n` : block.code
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), content)
    return isSample ? [{ ...block, file }] : []
  })
