import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { repositoryRoot } from '@tenon/devkit/workspaces'
import { expect, onTestFinished } from 'vitest'
import { readBlocks } from '../../../devkit/src/samples/blocks.js'

export const page = readFileSync(join(repositoryRoot, 'docs/start/recipes.md'), 'utf8')
export const blocks = readBlocks(page)
export const codeOf = (name) => blocks.find(({ file }) => file === name).code

/** Inside the suite, so that it has the suite's packages. Tenon is the built one. */
export const project = join(import.meta.dirname, '../var/recipes')

// An app has one copy of this package, where the repository and the suite have one each.
const hook = `export const resolve = (name, context, next) =>
  next(name, name === '@opentelemetry/api' ? { ...context, parentURL: import.meta.url } : context)`

const env = {
  PATH: process.env.PATH,
  PORT: '0',
  AUTH_SECRET: 'a secret for tests, of 32 letters or more',
  SESSION_SECRET: 'a secret for tests',
}

export const run = (program, ...args) =>
  promisify(execFile)(program, args, { cwd: project, env }).catch(({ stdout, stderr }) => {
    throw new Error(`${program} failed:\n${stdout}${stderr}`)
  })

export const removeProject = () => rmSync(project, { recursive: true, force: true })

/** Writes each block of the page as a file, and compiles them in strict mode into `dist/`. */
export async function buildProject() {
  removeProject()
  mkdirSync(join(project, 'node_modules'), { recursive: true })
  symlinkSync(repositoryRoot, join(project, 'node_modules/tenon'))
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    jsx: 'react-jsx',
    experimentalDecorators: true,
    outDir: 'dist',
  }
  const files = {
    ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'index.html': '<h1>Front end</h1>',
    'one-telemetry-api.js': hook,
  }
  for (const [name, content] of Object.entries(files)) writeFileSync(join(project, name), content)
  await run(process.execPath, join(repositoryRoot, 'node_modules/typescript/bin/tsc'))
}

/** Node's arguments for a program that has a recipe's exports as `recipe`. */
export const withRecipe = (file, program) => [
  '--input-type=module',
  '--eval',
  `(await import('node:module')).register('./one-telemetry-api.js', import.meta.url)
  const recipe = await import('./dist/${file.replace(/tsx?$/, 'js')}')
  ${program}`,
]

/** Runs a program in the project until the test ends, and waits for the URL that it prints. */
export async function launch([program, ...args], more = {}) {
  const child = spawn(program, args, { cwd: project, env: { ...env, ...more } })
  onTestFinished(() => void child.kill('SIGKILL'))
  const exited = once(child, 'exit').then(([code]) => code)
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text))
  await expect.poll(() => output, { timeout: 50_000 }).toMatch(/Listening on \S+\n/)
  return { child, exited, url: /Listening on (\S+)/.exec(output)[1] }
}

/** Serves the `app` of a recipe, after any code that adds to it. */
export function serveRecipe(file, { before = '', variables = {} } = {}) {
  const program = `${before}
    const { serve } = await import('tenon/adapter-node')
    console.log('Listening on', (await serve(recipe.app, { port: 0 })).url)`
  return launch([process.execPath, ...withRecipe(file, program)], variables)
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}
