// The page's files import each other, so they are compiled here, as one project, on the built package.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { repositoryRoot } from '../workspaces.js'

const page = readFileSync(join(repositoryRoot, 'docs/start/getting-started.md'), 'utf8')
const cwd = mkdtempSync(join(tmpdir(), 'tenon-getting-started-'))
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd })

beforeAll(async () => {
  for (const folder of ['src', 'node_modules']) mkdirSync(join(cwd, folder))
  symlinkSync(repositoryRoot, join(cwd, 'node_modules/tenon'))
  symlinkSync(join(repositoryRoot, 'node_modules/@types'), join(cwd, 'node_modules/@types'))
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }')
  for (const [, file, content] of page.matchAll(/^```\w+ (\S+)\n(.*?)^```/gms)) {
    writeFileSync(join(cwd, file), content)
  }
  await node(join(repositoryRoot, 'node_modules/typescript/bin/tsc')).catch((error) => {
    throw new Error(`The page does not compile:\n${error.stdout}`)
  })
}, 180_000)

afterAll(() => rmSync(cwd, { recursive: true }))

test("the page's tests pass", async () => {
  const { stdout } = await node('--test', '--test-reporter=tap', 'dist/app.test.js')
  expect(stdout).toContain('# pass 2')
})

test('the server answers as the page shows', async () => {
  const server = spawn(process.execPath, ['dist/main.js'], { cwd, env: { PORT: '0' } })
  onTestFinished(() => void server.kill())
  const [origin] = /http:\S+/.exec(String(await once(server.stdout, 'data')))

  const calls = [...page.matchAll(/^\$ curl [^/]+(\S+)(?:.* -d '(.*)')?\n(.*)/gm)]
  expect(calls).toHaveLength(3)
  for (const [, path, body, shown] of calls) {
    const post = { method: 'POST', body, headers: { 'Content-Type': 'application/json' } }
    expect(await (await fetch(origin + path, body ? post : {})).text()).toBe(shown)
  }
})
