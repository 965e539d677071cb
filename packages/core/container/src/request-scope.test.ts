import { createApp } from '@tenon/app'
import { attributeKey, createRequest, stream, text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { expect, test, vi } from 'vitest'
import {
  createContainer,
  createToken,
  getService,
  requestScope,
  requestToken,
  resolveService,
} from './index.ts'

const unit = createToken<{ user: string; open: boolean }>('unit')
const userKey = attributeKey<string>('user')

function site(dispose = (each): unknown => (each.open = false), logger?) {
  const made: { open: boolean }[] = []
  const make = async (request) =>
    made[made.push({ user: request.attribute(userKey), open: true }) - 1]
  const container = createContainer({ logger }).factory(unit, make, {
    inject: [requestToken],
    lifetime: 'request',
    dispose,
  })
  const app = createApp({ logger: { error() {} } as never })
    .use(requestScope(container))
    .use((request, next) => next.handle(request.withAttribute(userKey, request.query.get('user'))))
  return { app, made, client: createTestClient(app) }
}

test('requests at the same time each have their own service, made from their latest attributes', async () => {
  const { app, client, made } = site()
  app.get(
    '/',
    async (request) =>
      `${(await resolveService(request, unit)).user} ${getService(request, unit).user}`,
  )
  const answers = ['ada', 'bob'].map(async (user) =>
    (await client.get('/', { query: { user } })).text(),
  )
  expect(await Promise.all(answers)).toEqual(['ada ada', 'bob bob'])
  expect(made).toHaveLength(2)
})

test('a service lives until a streamed body has ended', async () => {
  const { app, client, made } = site()
  app.get('/', async (request) => {
    const service = await resolveService(request, unit)
    return stream(
      (async function* () {
        await new Promise((resolve) => setTimeout(resolve))
        yield `open: ${service.open}`
      })(),
    )
  })
  expect(await (await client.get('/')).text()).toBe('open: true')
  await expect.poll(() => made[0].open).toBe(false)
})

test('it is released when the handler throws, and a failure to release is logged', async () => {
  const logger = { error: vi.fn() }
  const { app, client } = site(() => Promise.reject(new Error('stuck')), logger)
  app.get('/', async (request) =>
    Promise.reject(new Error((await resolveService(request, unit)).user)),
  )
  await (await client.get('/')).text()
  await expect.poll(() => logger.error.mock.calls[0]?.[1].error.errors[0].message).toBe('stuck')
})

test('after the response nothing is made that no one would release, unless the work has its own end', async () => {
  const { app, client, made } = site()
  let kept, finish
  app.get('/', async (request) => resolveService((kept = request), unit))
  await (await client.get('/')).text()
  await expect.poll(() => made[0].open).toBe(false)
  expect(() => resolveService(kept, unit)).toThrow('has been disposed of')

  const fresh = await resolveService(
    kept.withContext({ onFinish: (listener) => (finish = listener) }),
    unit,
  )
  expect(fresh.open).toBe(true)
  finish()
  await expect.poll(() => fresh.open).toBe(false)
})

test('any container will do, and the chain stays synchronous', () => {
  const foreign = { has: () => true, get: () => 'theirs' } as never
  const handle = (request) =>
    text(JSON.stringify([getService(request, unit), resolveService(request, unit)]))
  expect(requestScope(foreign).process(createRequest('/'), { handle }).body).toBe(
    '["theirs","theirs"]',
  )
})

test('mistakes name the fix', () => {
  expect(() => getService(createRequest('/'), unit)).toThrow('add requestScope(container)')
  const broken = createContainer().factory(unit, () => 1, { inject: [createToken('absent')] })
  expect(() => createApp().use(requestScope(broken)).prepare()).toThrow('unit -> absent')
})
