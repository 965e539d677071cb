// Started by workers.test.ts. The file that argv names stands for the deployed code.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { startWorkers } from '@tenon/adapter-node/workers'

const [file, given] = process.argv.slice(2)
const { port = 0, ...options } = JSON.parse(given)
const print = (message, context = {}) =>
  console.log(JSON.stringify({ message, ...context, error: context.error?.message }))

async function withMemoryStores(serve, json) {
  const { createApp } = await import('@tenon/app')
  const { rateLimit } = await import('@tenon/rate-limit')
  const { getSession, sessions } = await import('@tenon/session')
  const logger = { warning: print, error: print }
  const app = createApp()
  app.use(rateLimit({ limit: 100, windowMs: 1000, logger }))
  app.use(sessions({ secret: 'a secret of thirty-two characters', logger }))
  app.post('/', async (request) => json((await getSession(request)).get('user', null)))
  return serve(app, { port })
}

async function start() {
  const release = readFileSync(file, 'utf8')
  print('starting', { pid: process.pid })
  if (release === 'broken') throw new Error('This release is broken')
  if (release === 'stuck') await new Promise(() => {})
  if (release === 'forgetful') return undefined
  // Only a process that will serve pays for loading these.
  const { serve } = await import('@tenon/adapter-node')
  const { eventStream, json, stream } = await import('@tenon/message')
  if (release === 'memory') return withMemoryStores(serve, json)
  // Work that an app leaves open must not keep a worker alive.
  setInterval(() => {}, 1000)

  async function* held() {
    const released = once(process, 'SIGUSR2')
    yield `${process.pid}`
    await released
    yield 'finished'
  }
  const server = await serve(
    async (request) => {
      if (request.path === '/held') return stream(held())
      if (request.path === '/events') return eventStream(held())
      if (request.path === '/socket')
        return (await import('@tenon/websocket')).webSocket(request, {})
      if (request.path === '/crash') setImmediate(() => process.exit(7))
      const body = await request.text()
      return json({ workerId: request.context.workerId, pid: process.pid, release, body })
    },
    { port, graceMs: 60_000 },
  )
  return { ...server, close: () => (print('closing', { pid: process.pid }), server.close()) }
}

try {
  const workers = await startWorkers(start, { ...options, logger: { error: print, info: print } })
  // While the environment is too large, the system refuses to start a process.
  process.on('SIGUSR2', () => {
    process.env.BALLAST = process.env.BALLAST ? '' : 'x'.repeat(4_000_000)
    print('ballast')
  })
  print('ready', { url: workers.url, count: workers.count })
  await workers.closed
  print('closed')
} catch (error) {
  print('failed', { error })
  process.exitCode = 1
}
