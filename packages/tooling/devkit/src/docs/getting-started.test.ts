// Follows the page in a project from "tenon new", on the built packages. The install checks run its npm commands.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { readBlocks } from '../samples/blocks.js'
import { repositoryRoot } from '../workspaces.js'

const page = readFileSync(join(repositoryRoot, 'docs/start/getting-started.md'), 'utf8')
const blocks = readBlocks(page)
const cwd = mkdtempSync(join(tmpdir(), 'tenon-getting-started-'))
const tenon = join(repositoryRoot, 'packages/framework/cli/bin/tenon.js')
const tsc = join(repositoryRoot, 'node_modules/typescript/bin/tsc')
const node = (...args) =>
  promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) => {
    throw new Error(stdout + stderr)
  })

/** Adds the lines after those that the block shows as they are, or else at the end. */
function applyDiff({ file, code }) {
  const source = readFileSync(join(cwd, file), 'utf8')
  const [before, added] = [/^ (.*\n)/gm, /^\+(.*\n)/gm].map((marked) =>
    [...code.matchAll(marked)].map(([, line]) => line).join(''),
  )
  if (!source.includes(before)) throw new Error(`${file} does not have:\n${before}`)
  const at = source.lastIndexOf(before) + before.length
  writeFileSync(join(cwd, file), source.slice(0, at) + added + source.slice(at))
}

beforeAll(async () => {
  await node(tenon, 'new', '.')
  // The root does not install Swagger UI, and the app only looks for this file.
  mkdirSync(join(cwd, 'node_modules/swagger-ui-dist'), { recursive: true })
  writeFileSync(join(cwd, 'node_modules/swagger-ui-dist/swagger-ui-bundle.js'), '')
  symlinkSync(repositoryRoot, join(cwd, 'node_modules/tenon'))
  for (const name of ['node_modules/@types', 'node_modules/zod']) {
    symlinkSync(join(repositoryRoot, name), join(cwd, name))
  }
  for (const block of blocks) if (block.language === 'diff') applyDiff(block)
  await node(tsc, '--noEmit', 'false', '--rootDir', '.', '--outDir', 'out')
}, 180_000)

afterAll(() => rmSync(cwd, { recursive: true }))

test("the page's test passes, beside the project's own", async () => {
  const { stdout } = await node('--test', '--test-reporter=tap', 'out/test/app.test.js')
  expect(stdout).toContain('# pass 4')
})

test('the command prints the document, with the new endpoint', async () => {
  const { stdout } = await node(tenon, 'openapi', 'out/src/app.js')
  expect(JSON.parse(stdout).paths['/notes/{id}'].put.summary).toBe('Rename a note')
})

const sessions = blocks.filter(({ code }) => code.startsWith('$ curl'))

test.each([0, 1])('the server answers as session %i shows', async (index) => {
  const server = spawn(process.execPath, ['out/src/main.js'], { cwd, env: { PORT: '0' } })
  onTestFinished(() => void server.kill())
  const [origin] = /http:\S+/.exec(String(await once(server.stdout, 'data')))

  const calls = [
    ...sessions[index].code.matchAll(/^\$ curl [^/]+(\S+)(?: -X (\w+))?(?:.* -d '(.*)')?\n(.*)/gm),
  ]
  expect(calls).toHaveLength(2)
  for (const [, path, method = 'POST', body, shown] of calls) {
    const sent = { method, body, headers: { 'Content-Type': 'application/json' } }
    expect(await (await fetch(origin + path, body ? sent : {})).text()).toBe(shown)
  }
})

test("the page's tsconfig.json compiles the same source", async () => {
  writeFileSync(join(cwd, 'own.json'), blocks.find(({ file }) => file === 'tsconfig.json').code)
  expect((await node(tsc, '-p', 'own.json')).stdout).toBe('')
}, 180_000)
