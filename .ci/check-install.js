// Installs the last commit from its git URL into an empty folder, as a user would, and uses it.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { readManifest, readWorkspaces, repositoryRoot } from './lib/workspaces.js'

const folder = mkdtempSync(join(tmpdir(), 'tenon-install-'))
/** @type {(command: string, ...args: string[]) => void} */
const run = (command, ...args) => {
  execFileSync(command, args, { cwd: folder, stdio: 'inherit', timeout: 900_000 })
}

// An entry point for a host framework needs that framework, which this install leaves out.
const published = readWorkspaces().filter(({ manifest }) => !manifest.private)
const entryPoints = published
  .flatMap(({ entries, manifest }) =>
    entries.filter(
      ({ specifier }) => !(specifier.split('/')[2] ?? '') || !manifest.peerDependencies,
    ),
  )
  .map(({ specifier }) => specifier.replace('@tenon/', 'tenon/'))

const program = `
import assert from 'node:assert/strict'
import { createApp, responseTime } from 'tenon'
import { serve } from 'tenon/adapter-node'
${entryPoints.map((specifier) => `import '${specifier}'`).join('\n')}

const app = createApp().use(responseTime())
app.get('/users/:id', (request, params) => {
  // @ts-expect-error The pattern has no such parameter, which shows that the types arrived.
  params.name
  return { id: params.id.toUpperCase() }
})
const server = await serve(app, { port: 0 })
const response = await fetch(server.url + '/users/ada')
assert.deepEqual(await response.json(), { id: 'ADA' })
assert.match(response.headers.get('x-response-time') ?? '', /^\\d+\\.\\d{3} ms$/)
await server.close()
console.log('The git install serves a request, and its ${entryPoints.length} entry points load.')
`

// Without the DOM library and with every declaration checked: the strictest set-up a Node user has.
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  lib: ['es2023', 'esnext.decorators'],
  types: ['node'],
  typeRoots: [join(repositoryRoot, 'node_modules/@types')],
}

try {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }))
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  writeFileSync(join(folder, 'main.ts'), program)
  run('npm', 'install', '--no-audit', '--no-fund', `git+${pathToFileURL(repositoryRoot).href}`)
  run(process.execPath, createRequire(import.meta.url).resolve('typescript/bin/tsc'))
  run(process.execPath, 'main.js')
  for (const command of Object.keys(readManifest(repositoryRoot).bin ?? {})) {
    run(join(folder, 'node_modules/.bin', command), '--version')
  }
} finally {
  rmSync(folder, { recursive: true, force: true })
}
