// One of the app processes that the tests of sharing and of outages start.
import { once } from 'node:events'
import { join } from 'node:path'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { httpCache } from '@tenon/http-cache'
import { fileStore } from '@tenon/http-cache-store/file'
import { fileKeyValue } from '@tenon/key-value/file'
import { createLogger } from '@tenon/logger'
import { json, text } from '@tenon/message'
import { rateLimit } from '@tenon/rate-limit'
import { connectRedis, redisKeyValue, redisStore } from '@tenon/redis'
import { getSession, readSession, sessions } from '@tenon/session'

// By default no lease, wait or timeout runs out within a test.
const never = 600_000
const { url, folder, leaseMs = never, timeoutMs = never } = JSON.parse(process.argv[2])
const logger = createLogger({ handlers: [{ handle() {} }] })
const redis = url && (await connectRedis(url, { timeoutMs: 2 * timeoutMs, logger }))
const store = redis ? redisKeyValue(redis) : fileKeyValue(join(folder, 'values'))
const cache = httpCache({
  store: redis
    ? redisStore(redis, { lockLeaseMs: leaseMs })
    : fileStore(join(folder, 'cache'), { lockLeaseMs: leaseMs }),
  storeTimeoutMs: timeoutMs,
  lockWaitMs: never,
  logger,
})
const secret = 'a secret that both processes know'
const session = sessions({
  secret,
  store,
  storeTimeoutMs: timeoutMs,
  lockLeaseMs: leaseMs,
  lockWaitMs: never,
})
const limit = (id, options) => ({
  middleware: [
    rateLimit({
      id,
      limit: 1e9,
      windowMs: never,
      store,
      storeTimeoutMs: timeoutMs,
      logger,
      ...options,
    }),
  ],
})

const state = { open: 0, held: 0, callsInward: 0 }
const gate = new EventTarget()

async function holdIfAsked(request) {
  if (!request.headers.has('x-hold')) return
  state.held++
  await once(gate, 'open')
  state.held--
}

const app = createApp({ logger })
app.use(async (request, next) => {
  state.open++
  try {
    return await next.handle(request)
  } finally {
    state.open--
  }
})
app.get('/state', () => json({ ...state, open: state.open - 1 }))
app.get('/release', () => json(gate.dispatchEvent(new Event('open'))))

async function page(request) {
  const body = `${process.pid} ${++state.callsInward}`
  await holdIfAsked(request)
  return text(body, { headers: { 'cache-control': 'max-age=600' } })
}
app.get('/pages/:name', page, { middleware: [cache] })
app.get('/purge/:name', async (request) => {
  return json(await cache.purge(request.url.replace('/purge/', '/pages/')))
})

const withSession = (path, work) =>
  app.get(path, async (request) => json((await work(request)) ?? null), { middleware: [session] })
withSession('/me', async (request) => (await readSession(request)).get('user'))
withSession('/count', async (request) => (await readSession(request)).get('count'))
withSession('/logout', async (request) => (await getSession(request)).destroy())
withSession('/login', async (request) => {
  const own = await getSession(request)
  own.regenerate()
  own.set('user', 'ada')
})
withSession('/increment', async (request) => {
  const own = await getSession(request)
  const count = own.get('count', 0) + 1
  await holdIfAsked(request)
  own.set('count', count)
  return count
})

app.get('/hundred', () => text('in'), limit('hundred', { limit: 100 }))
app.get('/refuse', () => text('in'), limit('refuse'))
app.get('/allow', () => text('in'), limit('allow', { whenStoreFails: 'allow' }))

process.on('disconnect', () => process.exit())
process.send((await serve(app, { port: 0 })).port)
