// What only one of the hosts has.
import { once } from 'node:events'
import { connect } from 'node:http2'
import { Readable } from 'node:stream'
import { text as readText } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { createGunzip, gzipSync } from 'node:zlib'
import { getRequestListener } from '@hono/node-server'
import { fromFetchHandler } from '@tenon/adapter-fetch'
import { toNodeListener } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { json, originalUrl, text } from '@tenon/message'
import { responseTime } from '@tenon/response-time'
import compression from 'compression'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { streamSSE } from 'hono/streaming'
import Koa from 'koa'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { toExpressHandler, toExpressMiddleware } from './express.ts'
import { toFastifyHook, toFastifyPlugin } from './fastify.ts'
import { toHonoHandler, toHonoMiddleware } from './hono.ts'
import { getTenonRequest } from './index.ts'
import { toKoaMiddleware } from './koa.ts'
import { passing, postJson, serveForTest } from './test-support/hosts.ts'

const reading = async (request, next) => (
  await request.bytes({ limit: Infinity }),
  next.handle(request)
)
const echo = async (request) => text(await request.text())

describe('Express', () => {
  test.each(['outside', 'inside'])(
    'compression %s the bridge takes a long stream',
    async (where) => {
      const layers = [compression(), toExpressMiddleware(responseTime())]
      const warn = vi.spyOn(process, 'emitWarning')
      onTestFinished(() => warn.mockRestore())
      const app = express().use(where === 'outside' ? layers : layers.toReversed())
      app.get('/', (_, res) => {
        const chunks = Array.from({ length: 40 }, () => crypto.randomUUID().repeat(2000))
        Readable.from(chunks).pipe(res.type('text'))
      })
      const response = await (await serveForTest(app)).send()
      expect([
        response.headers.get('content-encoding'),
        response.headers.has('x-response-time'),
      ]).toEqual(['gzip', true])
      expect(await response.text()).toHaveLength(40 * 72_000)
      expect(warn).not.toHaveBeenCalled()
    },
  )

  test('sendFile, a raw writeHead and a logger further out work as ever', async () => {
    const logged = []
    const sent = vi.fn()
    const app = express()
      .use(
        (_, res, next) => (
          res.on('finish', () => logged.push([res.statusCode, res.hasHeader('x-response-time')])),
          next()
        ),
      )
      .use(toExpressMiddleware(responseTime()))
      .get('/file', (_, res) =>
        res.sendFile(fileURLToPath(import.meta.url), { dotfiles: 'allow' }, sent),
      )
      .get('/raw', (_, res) =>
        res.writeHead(201, 'Made', ['set-cookie', 'a=1', 'set-cookie', 'b=2']).end('e9', 'hex'),
      )
    const { send } = await serveForTest(app)
    expect(await (await send('/file')).text()).toContain('this very line')
    const raw = await send('/raw')
    expect([raw.headers.getSetCookie(), Buffer.from(await raw.arrayBuffer())]).toEqual([
      ['a=1', 'b=2'],
      Buffer.of(0xe9),
    ])
    await expect
      .poll(() => logged)
      .toEqual([
        [200, true],
        [201, true],
      ])
    expect(sent.mock.calls).toEqual([[undefined]])
  })

  test('nested mounts with parameters add up, and changed headers are seen', async () => {
    const handler = (request) =>
      json([request.path, originalUrl(request), request.headers.get('x-user')])
    const app = express()
      .use((req, _, next) => ((req.headers['x-user'] = 'checked'), next()))
      .use('/:team', express.Router().use('/api', toExpressHandler(handler)))
    const { send, url } = await serveForTest(app)
    const response = await send('/web/api/a', { headers: { 'x-user': 'claimed' } })
    expect(await response.json()).toEqual(['/a', `${url}/web/api/a`, 'checked'])
  })

  test('a body that cannot be put together again, or passed on, is an error that says so', async () => {
    const logger = { error: vi.fn() }
    const app = express()
      .use(
        '/lost',
        (req, _, next) => req.resume().on('end', next),
        toExpressHandler(echo, { logger }),
      )
      .use('/large', toExpressMiddleware(reading))
    const { send } = await serveForTest(app)
    const body = new FormData()
    body.set('a', '1')
    expect((await send('/lost', { method: 'POST', body })).status).toBe(500)
    expect(logger.error.mock.calls[0][1].error.message).toContain(
      'add the bridge before that body parser',
    )
    const post = (size) => send('/large', { method: 'POST', body: new Uint8Array(size) })
    expect([(await post(16 << 20)).status, (await post((16 << 20) + 1)).status]).toEqual([404, 413])
  })

  test('a route that never answers a client that left still ends the request', async () => {
    const controller = new AbortController()
    const finished = vi.fn()
    const app = express()
      .use(
        toExpressMiddleware(
          (request, next) => (request.context.onFinish(finished), next.handle(request)),
        ),
      )
      .get('/', (_, res) => {
        res.prependListener('close', () => vi.useFakeTimers({ toFake: ['setTimeout'] }))
        res.on('close', () =>
          setImmediate(() => (vi.advanceTimersByTime(30_000), vi.useRealTimers())),
        )
        controller.abort()
      })
    const { send } = await serveForTest(app)
    await expect(send('/', { signal: controller.signal })).rejects.toThrow('aborted')
    await vi.waitFor(() => expect(finished.mock.calls).toMatchObject([[{ aborted: true }]]), 20_000)
  })
})

describe('Fastify', () => {
  test('a preHandler hook reads the parsed body, and inject() works', async () => {
    const app = Fastify()
      .addHook(
        'preHandler',
        toFastifyHook(async (request, next) =>
          (await next.handle(request)).withHeader('x-a', (await request.json()).a),
        ),
      )
      .post('/', async (request) => request.body)
    const response = await app.inject({ method: 'POST', url: '/', payload: { a: 'b' } })
    expect([response.headers['x-a'], response.json()]).toEqual(['b', { a: 'b' }])
  })

  test('a plugin takes a prefix with parameters, and the stream that a hook put in', async () => {
    const app = Fastify().addHook('preParsing', async (_, __, payload) =>
      payload.pipe(createGunzip()),
    )
    await app.register(
      toFastifyPlugin(async (request) => json([request.path, await request.text()])),
      { prefix: '/:team' },
    )
    await app.ready()
    const { send } = await serveForTest((req, res) => app.routing(req, res))
    const init = { method: 'POST', headers: { 'content-encoding': 'gzip' }, body: gzipSync('hi') }
    expect(await (await send('/web/a', init)).json()).toEqual(['/a', 'hi'])
  })

  test('two hooks work on HTTP/2, with a body of no stated length', async () => {
    const app = Fastify({ http2: true })
      .addHook('onRequest', toFastifyHook(responseTime()))
      .addHook('onRequest', toFastifyHook(reading))
      .post('/', async (request) => request.body)
    const session = connect(await app.listen({ port: 0, host: '127.0.0.1' }))
    onTestFinished(() => (session.destroy(), app.close()))
    const { headers, body } = postJson({ a: 1 })
    const call = session.request({ ':method': 'POST', ...headers }).end(body)
    const [answer] = await once(call, 'response')
    expect(['x-response-time' in answer, await readText(call)]).toEqual([true, body])
  })
})

describe('Koa', () => {
  test('middleware further out finds the body as the route left it, and catches its errors', async () => {
    const app = new Koa()
      .use(async (ctx, next) => {
        await next().catch((error) => (ctx.body = { caught: error.message }))
        ctx.body = { data: ctx.body }
      })
      .use(toKoaMiddleware(responseTime()))
      .use((ctx) => (ctx.path === '/' ? (ctx.body = { a: 1 }) : ctx.throw(409, 'Taken')))
    const { send } = await serveForTest(app.callback())
    expect(await (await send()).json()).toEqual({ data: { a: 1 } })
    expect(await (await send('/x')).json()).toEqual({ data: { caught: 'Taken' } })
  })

  test('a route that writes to res by itself is wrapped too', async () => {
    const app = new Koa().use(toKoaMiddleware(responseTime())).use((ctx) => {
      ctx.respond = false
      setImmediate(() => ctx.res.writeHead(200).end('raw'))
    })
    const response = await (await serveForTest(app.callback())).send()
    expect([await response.text(), response.headers.has('x-response-time')]).toEqual(['raw', true])
  })
})

describe('Hono', () => {
  test('a late call keeps variables, parameters and the renderer, and leaves the answer alone', async () => {
    let late = Promise.resolve(text('never called'))
    const app = new Hono()
      .use(async (c, next) => {
        c.set('team', 'web')
        c.setRenderer(async (content) => c.html(`<main>${await content}</main>`))
        await next()
        await late
      })
      .use(
        toHonoMiddleware((request, next) => {
          late = new Promise((resolve) => setTimeout(resolve)).then(() => next.handle(request))
          return text('early')
        }),
      )
      .get('/:id', (c) => c.render([c.get('team'), c.req.param('id')].join(' ')))
    expect(await (await app.request('/7')).text()).toBe('early')
    expect(Buffer.from((await late).body).toString()).toBe('<main>web 7</main>')
  })

  test("a form that only formData() has read, env, and the runtime's own request get through", async () => {
    const request = new Request('http://x/same')
    const app = new Hono()
      .get('/same', toHonoMiddleware(passing), (c) => c.json(c.req.raw === request))
      .use(async (c, next) => (await c.req.formData(), next()))
      .use(toHonoHandler(async (inner) => json([...(await inner.form()), inner.context.platform])))
    const body = new FormData()
    body.set('a', 'é')
    expect(await (await app.request('/', { method: 'POST', body }, { b: 1 })).json()).toEqual([
      ['a', 'é'],
      { b: 1 },
    ])
    expect(await (await app.fetch(request)).json()).toBe(true)
  })

  test('an event stream is not held back, and one that ends at once gets a length', async () => {
    const app = new Hono().use(toHonoMiddleware(passing)).get('/:kind', (c) =>
      streamSSE(c, async (events) => {
        await events.writeSSE({ data: 'a' })
        if (c.req.param('kind') === 'open') await new Promise((resolve) => events.onAbort(resolve))
      }),
    )
    const { send } = await serveForTest(
      getRequestListener(app.fetch, { overrideGlobalObjects: false }),
    )
    const { value } = await (await send('/open')).body.getReader().read()
    expect(Buffer.from(value).toString()).toBe('data: a\n\n')
    const ended = await send('/ended')
    expect([await ended.text(), ended.headers.get('content-length')]).toEqual(['data: a\n\n', '9'])
  })

  test('a Hono app is mounted in Tenon', async () => {
    const hono = new Hono().post('/users/:id', async (c) =>
      c.json([c.req.param('id'), await c.req.json()]),
    )
    const app = createApp().use(responseTime()).mount('/old', fromFetchHandler(hono.fetch))
    const { send } = await serveForTest(toNodeListener(app))
    const response = await send('/old/users/7', postJson({ a: 1 }))
    expect([await response.json(), response.headers.has('x-response-time')]).toEqual([
      ['7', { a: 1 }],
      true,
    ])
  })
})

test('getTenonRequest says what is missing', () => {
  expect(() => getTenonRequest({})).toThrow('add its bridge before the route')
})
