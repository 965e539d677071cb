import { join } from 'node:path'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { cors } from '@tenon/cors'
import { createLogger } from '@tenon/logger'
import { fileHandler } from '@tenon/logger/file'
import { empty, json } from '@tenon/message'
import { rateLimit } from '@tenon/rate-limit'
import { connectRedis, redisKeyValue } from '@tenon/redis'
import { requestLog } from '@tenon/request-log'
import { securityHeaders } from '@tenon/security-headers'
import { getSession, sessions } from '@tenon/session'
import { validate } from '@tenon/validate'
import { Order } from '../speed/order-schemas.ts'
import { folder, pageOrigin, quota, secret, service, user, workload } from '../speed/shared.ts'

const input = validate({ json: Order })
const checked = { middleware: [input] }
const app = createApp()
  .use(requestLog(createLogger({ handlers: [fileHandler(join(folder, 'tenon-access.log'))] })))
  .use(cors({ origin: [pageOrigin] }))
  .use(securityHeaders())
  .use(rateLimit({ ...quota, headers: 'separate' }))

if (workload === 'stack') {
  app.post('/orders', (request) => json(input.values(request).json), checked)
} else {
  const store = service ? redisKeyValue(await connectRedis(service)) : undefined
  app.use(sessions({ secret, store }))
  app.get('/login', async (request) => {
    const session = await getSession(request)
    session.set('user', user)
    return empty()
  })
  app.post(
    '/orders',
    async (request) => {
      const customer = (await getSession(request)).get('user')
      return json({ ...input.values(request).json, customer }, { status: customer ? 200 : 401 })
    },
    checked,
  )
}
console.log((await serve(app, { port: 0 })).url)
