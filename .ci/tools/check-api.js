// Compares each public package's built declarations with its report in .ci/api. --write updates them.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { parseArgs } from 'node:util'
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { declarationsOf, linesWithAny } from '../lib/api-report.js'
import { publishedWorkspaces, repositoryRoot } from '../lib/workspaces.js'

/** @typedef {{ specifier: string, types: string }} Entry */
/** @typedef {{ name: string, folder: string, entries: Entry[] }} Package */

const { values } = parseArgs({ options: { write: { type: 'boolean' } } })
const reports = join(repositoryRoot, '.ci/api')
const work = join(repositoryRoot, 'node_modules/.cache/api')
const current = join(work, 'current')

const allInOne = join(repositoryRoot, 'packages/framework/tenon')
/** @type {Package[]} The all-in-one's other entry points each repeat one of these, whole. */
const packages = [
  ...publishedWorkspaces(),
  {
    name: 'tenon',
    folder: allInOne,
    entries: [{ specifier: 'tenon', types: join(allInOne, 'dist/index.d.ts') }],
  },
]
const files = packages.flatMap(({ entries }) => entries.map(({ types }) => types))

const compilerOptions = {
  strict: true,
  module: 'nodenext',
  lib: ['es2023', 'webworker', 'esnext.decorators'],
  types: ['node'],
  skipLibCheck: true,
}

/** @type {(folder: string, types: string) => ExtractorConfig} */
const configure = (folder, types) =>
  ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { files, compilerOptions } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'entry',
        reportFolder: work,
        reportTempFolder: work,
      },
    },
  })

rmSync(work, { recursive: true, force: true })
mkdirSync(current, { recursive: true })
// One program for all entry points, since each would take a second to set up its own.
const compilerState = CompilerState.create(configure(allInOne, join(allInOne, 'dist/index.d.ts')))

/** @type {(folder: string, entry: Entry) => string} */
const extract = (folder, { specifier, types }) => {
  const { succeeded } = Extractor.invoke(configure(folder, types), {
    compilerState,
    localBuild: true,
    messageCallback: (message) => {
      message.handled = message.logLevel !== 'error'
    },
  })
  if (!succeeded) throw new Error(`Cannot read the declarations of ${specifier}`)
  return declarationsOf(readFileSync(join(work, 'entry.api.md'), 'utf8'))
}

const preamble =
  'Written by `npm run api -- --write`. A declaration without `export` is one that the exported ones mention.'
for (const { name, folder, entries } of packages) {
  const sections = entries.map((entry) => {
    const declarations = extract(folder, entry)
    for (const line of linesWithAny(declarations)) {
      console.error(
        `${entry.specifier} has "any" in a public type; use "unknown" or a type parameter: ${line}`,
      )
      process.exitCode = 1
    }
    return `## ${entry.specifier}\n\n\`\`\`ts\n${declarations}\n\`\`\`\n`
  })
  writeFileSync(
    join(current, `${name}.md`),
    [`# The API of ${name}\n`, `${preamble}\n`, ...sections].join('\n'),
  )
}

if (values.write) {
  rmSync(reports, { recursive: true, force: true })
  cpSync(current, reports, { recursive: true })
}
const folders = [reports, current].map((folder) => relative(repositoryRoot, folder))
const { status } = spawnSync('git', ['--no-pager', 'diff', '--no-index', ...folders], {
  cwd: repositoryRoot,
  stdio: 'inherit',
})
if (status === 0) {
  console.log(`The reports in .ci/api match the code: ${files.length} entry points.`)
} else {
  console.error('The API differs from its report. If that is meant, run: npm run api -- --write')
  process.exitCode = 1
}
