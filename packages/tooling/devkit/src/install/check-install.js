// Installs Tenon into empty folders in each way that a user can, and uses it there.
// Names limit it to some ways. "git" installs the last commit, and the others what is built.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkCommand, checkLoading, checkTypes, checkWebTypes, installNodes } from './checks.js'
import { checkNewProject, withNewProject } from './new-project.js'
import { withProject } from './project.js'
import { pack } from '../tarballs/pack.js'
import { publishedWorkspaces, readManifest, repositoryRoot } from '../workspaces.js'

/** @typedef {import('./project.js').Project} Project */

const workspaces = publishedWorkspaces()
const { version, peerDependencies = {} } = readManifest(repositoryRoot)
const peers = Object.keys(peerDependencies)
/** Swagger UI's files are served and never imported. The integration suite has them. */
const importedPeers = peers.filter((name) => name !== 'swagger-ui-dist')

/** @type {(name: string) => string} The version that the repository's own tests use. */
const pinned = (name) =>
  `${name}@${readManifest(join(repositoryRoot, 'node_modules', name)).version}`

/** If Express's newer one is hoisted instead, `@types/koa` itself fails to compile. */
const koasDisposition = 'content-disposition@1.0.1'

/** @type {(project: Project, prefix: string, specs: string[]) => Promise<void>} */
const checkEverything = async (project, prefix, specs) => {
  /** @type {(chosen: typeof workspaces) => string[]} */
  const entriesOf = (chosen) =>
    chosen.flatMap(({ entries }) =>
      entries.map(({ specifier }) => specifier.replace('@tenon/', prefix)),
    )
  /** @type {(specifier: string) => boolean} But for one, an entry point that needs a peer is named for it. */
  const needsNoPeer = (specifier) =>
    ![...peers, 'telemetry'].includes(specifier.split('/').at(-1) ?? '')

  const installed = project.install(...specs)
  assert.deepEqual(
    installed.filter((name) => peers.includes(name)),
    [],
    'An optional peer came',
  )
  checkLoading(project, prefix, entriesOf(workspaces).filter(needsNoPeer))
  const forWeb = workspaces.filter(({ manifest }) => !manifest.peerDependencies?.['@types/node'])
  checkWebTypes(project, entriesOf(forWeb).filter(needsNoPeer))

  // A second install also shows that npm leaves the bundled packages in place.
  project.install(...importedPeers.map(pinned), koasDisposition)
  checkLoading(
    project,
    prefix,
    entriesOf(workspaces).filter((entry) => !needsNoPeer(entry)),
  )
  checkTypes(project, prefix, entriesOf(workspaces))
  await checkCommand(project, version)
  const command = join(project.folder, 'node_modules/.bin/tenon')
  // An install from git leaves the same files as the tarball, whose project is installed and tested.
  if (specs[0]?.startsWith('git+')) project.run(command, 'new', 'app')
  else await withNewProject([command])
}

/** All that `router` and `adapter-node` may bring. */
const smallest = [
  '@tenon/adapter-node',
  '@tenon/errors',
  '@tenon/handler-interface',
  '@tenon/logger-interface',
  '@tenon/message',
  '@tenon/message-interface',
  '@tenon/middleware-interface',
  '@tenon/pipeline',
  '@tenon/router',
  '@tenon/semantics',
]

/** @type {(project: Project, names: string[]) => string[]} */
const tarballsOf = ({ folder }, names) =>
  pack(names, join(folder, 'vendor')).map(({ path }) => path)

/** @type {Record<string, (project: Project) => Promise<void>>} */
const ways = {
  async few(project) {
    const vendor = join(project.folder, 'vendor')
    project.run(
      process.execPath,
      join(repositoryRoot, 'packages/tooling/devkit/src/tarballs/pack-some.js'),
      vendor,
      'router',
      'adapter-node',
    )
    assert.deepEqual(
      project.install(...readdirSync(vendor).map((name) => join(vendor, name))),
      smallest,
    )
    checkLoading(project, '@tenon/', smallest)
    project.install(pinned('@types/node'))
    checkTypes(project, '@tenon/', smallest)
  },
  packages: (project) =>
    checkEverything(
      project,
      '@tenon/',
      tarballsOf(
        project,
        workspaces.map(({ manifest }) => manifest.name),
      ),
    ),
  'all-in-one': (project) => checkEverything(project, 'tenon/', tarballsOf(project, [])),
  git: (project) =>
    checkEverything(project, 'tenon/', [`git+${pathToFileURL(repositoryRoot).href}`]),
  new: () =>
    withNewProject(
      [process.execPath, join(repositoryRoot, 'packages/framework/tenon/bin/tenon.js')],
      checkNewProject,
    ),
}

const given = process.argv.slice(2)
const chosen = Object.entries(ways).filter(([name]) => given.length === 0 || given.includes(name))
if (chosen.length < given.length) {
  console.error(`Give some of: ${Object.keys(ways).join(' ')}`)
  process.exit(2)
}

// Before the ways run side by side, a process each, and would all install into one folder.
installNodes()
for (const [name, check] of chosen) {
  if (chosen.length === 1) {
    await withProject(check)
    console.log(`The "${name}" install loads, compiles and serves a request.`)
  } else {
    fork(new URL(import.meta.url), [name]).on('exit', (code) => {
      if (code === 0) return
      console.error(`The "${name}" install fails.`)
      process.exitCode = 1
    })
  }
}
