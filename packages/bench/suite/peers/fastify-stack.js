// Set to do the same work as Tenon's stack. With their defaults, these plugins do more and are slower.
import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import cookie from '@fastify/cookie'
import cors from '@fastify/cors'
import helmet from '@fastify/helmet'
import rateLimit from '@fastify/rate-limit'
import session from '@fastify/session'
import { RedisStore } from 'connect-redis'
import Fastify, { LogController } from 'fastify'
import { validatorCompiler } from 'fastify-type-provider-zod'
import pino from 'pino'
import { createClient } from 'redis'
import { Order } from '../dist/speed/order-schemas.js'
import { folder, pageOrigin, quota, secret, service, user, workload } from '../dist/speed/shared.js'

// One buffered line for a request, not two.
const log = pino.destination({ dest: join(folder, 'pino-access.log'), sync: true, minLength: 4096 })
const app = Fastify({
  loggerInstance: pino({ base: null }, log),
  logController: new LogController({ disableRequestLogging: true }),
  genReqId: () => randomUUID(),
})
app.addHook('onRequest', (request, reply, done) => {
  reply.header('x-request-id', request.id)
  done()
})
app.addHook('onResponse', ({ log: scope, method, url }, { statusCode, elapsedTime }, done) => {
  scope.info({ method, url, statusCode, elapsedTime }, 'request completed')
  done()
})
app.setValidatorCompiler(validatorCompiler)
await app.register(cors, { origin: [pageOrigin] })
// Without the headers that Tenon does not send.
await app.register(helmet, {
  originAgentCluster: false,
  strictTransportSecurity: false,
  xDnsPrefetchControl: false,
  xDownloadOptions: false,
  xPermittedCrossDomainPolicies: false,
  xXssProtection: false,
})
await app.register(rateLimit, {
  max: quota.limit,
  timeWindow: quota.windowMs,
  enableDraftSpec: true,
})

const checked = { schema: { body: Order } }
if (workload === 'stack') {
  app.post('/orders', checked, (request, reply) => {
    reply.send(request.body)
  })
} else {
  await app.register(cookie)
  await app.register(session, {
    secret,
    cookie: { secure: false },
    // So a session that is only read is not saved, and gets no new cookie.
    rolling: false,
    saveUninitialized: false,
    ...(service && {
      store: new RedisStore({ client: await createClient({ url: service }).connect() }),
    }),
  })
  app.get('/login', (request, reply) => {
    request.session.set('user', user)
    reply.code(204).send()
  })
  app.post('/orders', checked, (request, reply) => {
    const customer = request.session.get('user')
    reply.code(customer ? 200 : 401).send({ ...request.body, customer })
  })
}
console.log(await app.listen({ port: 0, host: '127.0.0.1' }))
