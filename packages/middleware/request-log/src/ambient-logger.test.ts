import { setImmediate as nextTurn } from 'node:timers/promises'
import { stream } from '@tenon/message'
import { expect, test } from 'vitest'
import { createAmbientLogger } from './node.ts'
import { listen, setUp } from './test-support/set-up.ts'

test('code without the request logs to its scope, in a streamed body too', async () => {
  const { app, logger, memory } = setUp({ skip: () => true })
  const log = createAmbientLogger(logger)
  const db = log.withChannel('db')
  async function* body(name: string) {
    yield 'a'
    await nextTurn()
    db.debug(name)
  }
  app.use(log.middleware).get('/:name', async (_, { name }) => {
    await nextTurn()
    log.debug(name)
    return stream(body(name))
  })
  const get = await listen(app, logger)
  const visit = async (id: string) =>
    (await get(`/${id}`, { headers: { 'x-request-id': id } })).text()
  expect(await Promise.all(['x', 'y'].map(visit))).toEqual(['a', 'a'])
  log.info('outside')
  const seen = memory.records.map((each) => [each.message, each.channel, each.context['requestId']])
  expect(seen.map((parts) => parts.join(' ')).toSorted()).toEqual([
    'outside app ',
    'x app x',
    'x db x',
    'y app y',
    'y db y',
  ])
})

test('each job has its own story', async () => {
  const { logger, memory } = setUp({}, {})
  const log = createAmbientLogger(logger)
  async function work(job: number) {
    log.debug('start')
    await nextTurn()
    if (job === 1) log.error('failed')
  }
  await Promise.all([0, 1, 2].map((job) => log.run(log.scope({ job }), () => work(job))))
  expect(memory.records).toMatchObject([{ context: { job: 1 } }, { context: { job: 1 } }])
})

test('it can be made ambient itself', () => {
  const { logger, memory } = setUp()
  const log = createAmbientLogger(logger)
  log.run(log.withChannel('db'), () => log.info('m'))
  expect(memory.records).toMatchObject([{ channel: 'db' }])
})
