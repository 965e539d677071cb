import { execFile } from 'node:child_process'
import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, expect, test } from 'vitest'

const bin = fileURLToPath(new URL('../../bin/tenon.js', import.meta.url))
const builtApp = new URL('../../../app/dist/index.js', import.meta.url).href
const cwd = await mkdtemp(join(tmpdir(), 'tenon routes #é '))
afterAll(() => rm(cwd, { recursive: true }))

async function tenonRoutes(file, source, ...flags) {
  if (source !== undefined) await writeFile(join(cwd, file), source)
  return new Promise((resolve) => {
    execFile(process.execPath, [bin, 'routes', file, ...flags], { cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    )
  })
}

const site = `
  import { createApp } from '${builtApp}'
  const named = (name, priority) => ({ name, priority, process() {} })
  const app = createApp().use(named('log')).use(named('timing', 600))
  app.useOnRoute('user', named('early'), { before: 'late' })
  app.group('/api', { middleware: [named('auth')] }).get('/users/:id', () => 1, { name: 'user', middleware: [named('late')] })
  app.match(['POST', 'PUT'], '/', () => 1)
  console.log('starting')
  setInterval(() => {}, 1000)
  app.stop = () => console.log('stopped')
`

test('it lists each route with its middleware in running order, stops the app, and exits', async () => {
  expect(await tenonRoutes('site.mjs', `${site}; export default app`)).toEqual({
    code: 0,
    stdout: [
      'METHOD    PATH            NAME  MIDDLEWARE',
      'GET       /api/users/:id  user  timing > error-handler > log > auth > early > late',
      'POST,PUT  /               -     timing > error-handler > log\n',
    ].join('\n'),
    stderr: 'starting\nstopped\n',
  })
})

test('--json prints nothing but JSON, for a promised app too', async () => {
  const { stdout } = await tenonRoutes(
    'promised.mjs',
    `${site}; export default Promise.resolve(app)`,
    '--json',
  )
  expect(JSON.parse(stdout)).toEqual([
    expect.objectContaining({ name: 'user' }),
    {
      methods: ['POST', 'PUT'],
      pattern: '/',
      name: null,
      middleware: ['timing', 'error-handler', 'log'],
    },
  ])
})

test('compiled CommonJS works', async () => {
  const { stdout } = await tenonRoutes('old.cjs', 'exports.default = { routes: () => [] }')
  expect(stdout).toBe('There are no routes\n')
})

test.each([
  ['absent.js', undefined, 'There is no file'],
  ['named.mjs', 'export const app = {}', 'end it with "export default app"'],
  ['throws.mjs', 'throw new Error("No database")', 'Cannot load throws.mjs: No database'],
  ['source.coffee', '', 'name the compiled JavaScript file'],
  ['wrong.mjs', `${site}; export default app.ignore('timng')`, 'did you mean "timing"?'],
])('%s fails with one line', async (file, source, message) => {
  const { code, stdout, stderr } = await tenonRoutes(file, source)
  expect([code, stdout]).toEqual([1, ''])
  expect(stderr.trim().split('\n').at(-1)).toContain(message)
})
