import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { repositoryRoot } from '../workspaces.js'
import { readBlocks } from './blocks.js'
import { writePage } from './project.js'
import { findBrokenRules } from './rules.js'
import { runPage } from './run-page.js'

const block = (code, info = 'ts') => `\`\`\`${info}\n${code}\n\`\`\`\n\n`

function run(markdown) {
  mkdirSync(join(repositoryRoot, '.samples'), { recursive: true })
  const folder = mkdtempSync(join(repositoryRoot, '.samples/test-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return runPage(writePage(readBlocks(markdown), folder), folder)
}

const app = `import { createApp, text } from 'tenon'
const app = createApp().post('/echo', async (request) =>
  text(await request.text()).withHeader('Type', request.headers.get('content-type') ?? ''))
`

test('samples that do what they say pass, with the files of their page', async () => {
  const page = [
    block('Hello', 'text greeting.txt'),
    block('export const two: number = 2\nconsole.log({ two }) // { two: … }', 'ts two.ts'),
    block(`import { readFileSync } from 'node:fs'\nimport { two } from './two.js'
console.log(two, process.env.SECRET!.length, readFileSync('greeting.txt', 'utf8')) // 2 64 Hello`),
    block(`${app}// POST /echo {"a":1} → 200 (Type: application/json) (Vary: none) {"a":…}
// POST /echo (Content-Type: text/csv) a,b → 200 (Type: text/csv) a,b
import { serve } from 'tenon/adapter-node'
const server = await serve(app, { port: 80 })
console.log((await fetch(server.url)).status) // 404`),
  ]
  expect(await run(page.join(''))).toEqual([])
})

test.each([
  ['throws', 'throw new Error("Oops")', /^1: the sample fails[^]*Oops/],
  ['prints something else', 'console.log(12) // 1', /does not print 1\n12/],
  ['has a failing test', "import test from 'node:test'\ntest('a', () => [][0].b)", /fails/],
  ['gives another status', `${app}// GET /echo → 200`, /but the answer is 405/],
  ['gives another header', `${app}// POST /echo a=1 → 200 (Type: text/csv)`, /but the answer/],
  ['gives another body', `${app}// POST /echo a=12 → 200 a=1`, /but the answer is 200 .* a=12/],
  ['has a misspelt request', `${app}// GET /echo -> 200`, /Cannot read "GET \/echo -> 200"/],
])('a sample fails if it %s', async (_, code, failure) => {
  expect(await run(block(code))).toEqual([expect.stringMatching(failure)])
})

test('a sample cannot reach a server that it did not start', async () => {
  let connections = 0
  const server = createServer((socket) => (connections++, socket.destroy())).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close())
  await once(server, 'listening')
  const failures = await run(block(`await fetch('http://127.0.0.1:${server.address().port}')`))
  expect(failures).toEqual([expect.stringContaining('which it did not start')])
  expect(connections).toBe(0)
})

test('a sample may import its own setTimeout, and listen on a socket in its folder', async () => {
  const code = `import { statSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { serve } from 'tenon/adapter-node'
await serve(() => setTimeout(1, 'late'), { socketPath: 'app.sock' })
console.log(statSync('app.sock').isSocket()) // true`
  expect(await run(block(code))).toEqual([])
})

test('a path that ends in "import" is no import', () => {
  expect(findBrokenRules('docs/a.md', block("app.post('/import', () => 'Done')"))).toEqual([])
})

test("what a reader's project would lack is reported", () => {
  const page = [
    block("import 'zod'\nimport 'tenon/cors'\nimport 'node:fs'\ndeclare module 'tenon' {}"),
    block("import { cors } from '@tenon/cors'\nimport 'hono/cors'\ndeclare const a: 1"),
    block('1', 'js'),
    'Run `npm install zod@4`.',
  ].join('')
  expect(findBrokenRules('docs/a.md', page)).toEqual([
    'docs/a.md:8: "declare" does not run; give a value',
    'docs/a.md:8: import tenon/cors, not @tenon/cors',
    'docs/a.md:8: the page does not say "npm install hono"',
    'docs/a.md:14: a js block is not checked; mark it as ts',
  ])
  expect(findBrokenRules('packages/a/b/README.md', block("import '@tenon/cors'"))).toEqual([])
})
