// Runs the blocks of docs/start/recipes.md as they are printed. The other files go deeper into each package.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { Agent, get } from 'node:http'
import { join } from 'node:path'
import { buffer, json } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { findProgram } from '@tenon/devkit/programs'
import { io } from 'socket.io-client'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { readExchanges } from '../../devkit/src/samples/claims.js'
import { findBrokenRules } from '../../devkit/src/samples/rules.js'
import {
  blocks,
  buildProject,
  codeOf,
  freePort,
  launch,
  page,
  project,
  removeProject,
  run,
  serveRecipe,
  withRecipe,
} from './test-support/recipes.ts'
import { listen } from './test-support/servers.ts'

const node = process.execPath
const nginx = findProgram(['nginx'], 'nginx-light', "nginx's recipe")
const analyze = findProgram(['systemd-analyze'], 'systemd', "systemd's recipe")

beforeAll(buildProject, 300_000)
afterAll(removeProject)

const withExchanges = ['page.tsx', 'trpc.ts', 'sign-in.ts', 'log-in.ts', 'nest.ts']

test('the page says what to install, and has no block that this file does not run', () => {
  expect(findBrokenRules('docs/start/recipes.md', page)).toEqual([])
  const source = readFileSync(import.meta.filename, 'utf8')
  expect(blocks.filter(({ file }) => !source.includes(`'${file}'`))).toEqual([])
})

test.each(withExchanges)('%s answers as its comments say', async (file) => {
  const exchanges = readExchanges(codeOf(file))
  expect(exchanges).not.toEqual([])
  const player = new URL('../../devkit/src/samples/play-exchanges.js', import.meta.url)
  const play = `await (await import('${player.href}')).playExchanges(recipe.app, ${JSON.stringify(exchanges)})`
  await run(node, ...withRecipe(file, play))
})

test('Vite serves the page and its hot updates beside the API', async () => {
  const { url } = await launch([node, ...withRecipe('dev-server.ts', '')])
  expect(await (await fetch(`${url}/api/me`)).json()).toEqual({ name: 'Ada' })
  expect(await (await fetch(`${url}/deep/link`)).text()).toMatch(/@vite\/client[^]*Front end/)
  const socket = new WebSocket(url, 'vite-hmr')
  expect(JSON.parse((await once(socket, 'message'))[0])).toEqual({ type: 'connected' })
  socket.terminate()
})

test.each(['polling', 'websocket'])(
  'socket.io answers over %s, and lets the server stop',
  async (transport) => {
    const { url, child, exited } = await launch([node, ...withRecipe('chat.ts', '')])
    const client = io(url, { transports: [transport], reconnection: false })
    onTestFinished(() => void client.close())
    expect(await once(client.emit('say', 'né'), 'said')).toEqual(['né'])
    expect(await (await fetch(url)).text()).toBe('Hello')
    child.kill('SIGTERM')
    expect(await exited).toBe(0)
  },
)

test('Lambda answers the event of a function URL', async () => {
  const event = {
    version: '2.0',
    rawPath: '/hello/Zo%C3%AB',
    headers: { host: 'site.test' },
    requestContext: { http: { method: 'GET', sourceIp: '192.0.2.1' } },
  }
  const invoke = `console.log(JSON.stringify(await recipe.handler(${JSON.stringify(event)}, {})))`
  const { stdout } = await run(node, ...withRecipe('lambda.ts', invoke))
  expect(JSON.parse(stdout)).toMatchObject({ statusCode: 200, body: '{"hello":"Zoë"}' })
})

test('Sentry is sent the exception and the route', async () => {
  let received = ''
  const sentry = await listen(async (request, response) => {
    const body = await buffer(request)
    received += request.headers['content-encoding'] ? gunzipSync(body) : body
    response.end()
  })
  const variables = { SENTRY_DSN: `${sentry.replace('//', '//key@')}/1` }
  const { url } = await serveRecipe('monitored.ts', { variables })
  expect((await fetch(`${url}/orders/7`)).status).toBe(500)
  await expect.poll(() => received).toContain('"value":"The order has no customer"')
  await expect.poll(() => received).toContain('"name":"GET /orders/:id"')
})

async function startNginx(appUrl) {
  const port = await freePort()
  const site = codeOf('app.conf')
    .replace('127.0.0.1:3000', new URL(appUrl).host)
    .replace('listen 80', `listen 127.0.0.1:${port}`)
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
  writeFileSync(
    join(project, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    ${process.getuid() === 0 ? 'user root;' : ''}
    http { access_log off; ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(' ')} ${site} }`,
  )
  const child = spawn(nginx, ['-p', project, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'inherit',
  })
  onTestFinished(() => void child.kill('SIGKILL'))
  await expect.poll(() => existsSync(join(project, 'nginx.pid'))).toBe(true)
  return `http://127.0.0.1:${port}`
}

test.skipIf(!nginx)('nginx passes on the client, sockets, events and uploads', async () => {
  const before = `
    const { eventStream } = await import('tenon')
    const { webSocket } = await import('tenon/websocket')
    async function* events() { yield 'first'; await new Promise(() => {}) }
    recipe.app
      .get('/socket', (request) => webSocket(request, { message: (socket, data) => socket.send(data) }))
      .get('/events', () => eventStream(events()))
      .get('/connection', (request) => request.context.platform.socket.remotePort)
      .post('/upload', async (request) => (await new Response(request.body).arrayBuffer()).byteLength)`
  const url = await startNginx((await serveRecipe('behind-nginx.ts', { before })).url)

  // What a client claims for itself does not count.
  const headers = {
    host: 'app.example.com:8080',
    'x-forwarded-for': '192.0.2.1',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'other.example',
    'x-forwarded-port': '1',
    forwarded: 'for=192.0.2.2',
  }
  const agent = new Agent({ localAddress: '127.0.0.2' })
  const ask = async (path) => json((await once(get(url + path, { headers, agent }), 'response'))[0])
  expect(await ask('/who')).toEqual({
    address: '127.0.0.2',
    url: 'http://app.example.com:8080/who',
  })
  const connection = await ask('/connection')
  expect([connection > 0, await ask('/connection')]).toEqual([true, connection])

  const socket = new WebSocket(`${url}/socket`)
  await once(socket, 'open')
  socket.send('né')
  expect(String((await once(socket, 'message'))[0])).toBe('né')
  socket.terminate()

  let events = ''
  for await (const bytes of (await fetch(`${url}/events`)).body) {
    if ((events += Buffer.from(bytes)).includes('first')) break
  }
  expect(events).toContain('data: first')

  const upload = await fetch(`${url}/upload`, { method: 'POST', body: new Uint8Array(2_000_000) })
  expect(await upload.json()).toBe(2_000_000)
})

test.skipIf(!analyze)('systemd finds nothing wrong with the unit', async () => {
  // An unknown key is only a warning, with the exit code 0.
  const { stderr } = await run(analyze, 'verify', '--man=no', './app.service')
  expect(stderr).not.toContain('app.service')
})

test("the unit's commands start, reload and stop 'main.ts'", async () => {
  const setting = (name) =>
    new RegExp(`^${name}=(.*)`, 'm').exec(codeOf('app.service'))[1].split(' ')
  const variables = Object.fromEntries(setting('Environment').map((pair) => pair.split('=')))
  const { url, child, exited } = await launch(setting('ExecStart'), { ...variables, PORT: '0' })

  const workers = new Set()
  const visit = async () =>
    workers.add((await json((await once(get(url, { agent: false }), 'response'))[0])).worker)
  await visit()
  await run(...setting('ExecReload').map((word) => word.replace('$MAINPID', child.pid)))
  // Not polled by Vitest, which would forgive a request that fails.
  while (!workers.has(3) || !workers.has(4)) await visit()

  child.kill('SIGTERM')
  expect(await exited).toBe(0)
  await expect(visit()).rejects.toThrow('ECONNREFUSED')
})
