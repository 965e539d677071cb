import { type App, createApp } from '@tenon/app'
import { cors } from '@tenon/cors'
import { NotFoundError } from '@tenon/errors'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { httpCache } from '@tenon/http-cache'
import { consoleHandler, createLogger } from '@tenon/logger'
import { createResponse, eventStream, json } from '@tenon/message'
import { getLogger, requestLog } from '@tenon/request-log'
import { responseTime } from '@tenon/response-time'
import { getSession, sessions } from '@tenon/session'

const planets = ['Mercury', 'Venus', 'Earth', 'Mars', 'Jupiter', 'Saturn', 'Uranus', 'Neptune']

async function* countdown(): AsyncGenerator<{ data: string }> {
  for (const data of ['3', '2', '1']) {
    yield { data }
    await new Promise((resolve) => setTimeout(resolve, 100))
  }
}

/** The site. It uses web-standard globals only, so any adapter can serve it. */
export function createSite(secret: string): App {
  const logger = createLogger({
    handlers: [fingersCrossed(consoleHandler(), { activation: 'error' })],
  })
  const app = createApp({ logger })
    .use(responseTime())
    .use(requestLog(logger))
    .use(cors({ origin: ['https://app.example.com'] }))
    .use(httpCache())
    .use(sessions({ secret }))

  app.get('/', () => 'Try /planets/3, /countdown or /fail, or post to /visits or /echo')
  app.get('/planets/:number', (request, { number }) => {
    getLogger(request).debug('looking up planet {number}', { number })
    const name = planets[Number(number) - 1]
    if (name === undefined) throw new NotFoundError(`There is no planet ${number}`)
    return json(
      { name, answer: crypto.randomUUID() },
      { headers: { 'cache-control': 'max-age=600' } },
    )
  })
  app.post('/visits', async (request) => {
    const session = await getSession(request)
    const visits = session.get('visits', 0) + 1
    session.set('visits', visits)
    return { visits }
  })
  app.get('/countdown', () => eventStream(countdown()))
  app.post('/echo', ({ body }) => createResponse(body))
  app.get('/fail', (request) => {
    getLogger(request).debug('about to fail')
    throw new Error('This route always fails')
  })
  return app
}
