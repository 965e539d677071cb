import { setImmediate as nextTurn } from 'node:timers/promises'
import { NotFoundError } from '@tenon/errors'
import { excludingHttpErrors } from '@tenon/fingers-crossed'
import { stream, text } from '@tenon/message'
import { createTestClient } from '@tenon/test-client'
import { describe, expect, test } from 'vitest'
import { getLogger } from './index.ts'
import { gate, listen, setUp } from './test-support/set-up.ts'

test('of 1,000 interleaved requests, only those that fail are logged, each whole', async () => {
  const { app, memory, get } = setUp({}, { activation: 'error' })
  const failing = [3, 250, 251, 999]
  const allStarted = gate()
  let started = 0
  app.get('/:n', async (request, { n }) => {
    getLogger(request).debug('start {n}', { n })
    if (++started === 1000) allStarted.open()
    await allStarted.opened
    for (let turn = 0; turn < Number(n) % 7; turn++) await nextTurn()
    getLogger(request).info('middle {n}', { n })
    await nextTurn()
    if (failing.includes(Number(n))) throw new Error('broken')
    return text('fine')
  })
  await Promise.all(
    Array.from({ length: 1000 }, (_, n) => get(`/${n}`, { 'x-request-id': `${n}` })),
  )
  expect(memory.records).toHaveLength(failing.length * 4)
  for (const n of failing) {
    const own = memory.messages.filter(
      (_, at) => memory.records[at]!.context['requestId'] === `${n}`,
    )
    expect(own).toEqual([`start ${n}`, `middle ${n}`, `GET /${n} failed`, `GET /${n} 500`])
  }
})

test('an excluded 503 logs nothing, though both its records are errors', async () => {
  const activation = excludingHttpErrors([{ status: 503, paths: ['/health'] }])
  const { app, memory, get } = setUp({}, { activation, passthruLevel: 'error' })
  app.get('/:any', () => Promise.reject({ status: 503, message: 'busy' }))
  await get('/health')
  await get('/shop')
  expect(memory.messages).toEqual(['GET /shop failed', 'GET /shop 503'])
})

describe.each(['Node', 'Fetch'])('on the %s adapter', (adapter) => {
  /** An app whose body sends a chunk, and then waits to be let go on. */
  async function streaming(buffer: Parameters<typeof setUp>[1], failure?: Error) {
    const { app, logger, memory } = setUp({}, buffer)
    const goOn = gate()
    app.get('/', (request) => {
      const log = getLogger(request)
      log.debug('handler')
      request.context.onFinish(() => log.debug('listener'))
      async function* body() {
        yield 'abc'
        await goOn.opened
        log.debug('body')
        if (failure) throw failure
      }
      return stream(body())
    })
    const client = createTestClient(app, { logger })
    const get = adapter === 'Node' ? await listen(app, logger) : (path: string) => client.get(path)
    const reader = (await get('/')).body!.getReader()
    await reader.read()
    return { memory, reader, goOn }
  }

  test('a failure inside a streamed body writes the story, and is logged once', async () => {
    const { memory, reader, goOn } = await streaming({}, new Error('broken'))
    expect(memory.records).toEqual([])
    goOn.open()
    await expect(reader.read()).rejects.toThrow(Error)
    await expect
      .poll(() => memory.messages)
      .toEqual(['handler', 'body', 'listener', 'The response body of GET / failed', 'GET / 200'])
    expect(memory.records.at(-1)!.context).toMatchObject({ bytes: 3, aborted: true })
  })

  test('an excluded error inside a streamed body is not logged as one', async () => {
    const buffer = { activation: excludingHttpErrors([404]), passthruLevel: 'info' } as const
    const { memory, reader, goOn } = await streaming(buffer, new NotFoundError())
    goOn.open()
    await expect(reader.read()).rejects.toThrow(Error)
    await expect.poll(() => memory.records.map(({ level }) => level)).toEqual(['info', 'info'])
  })

  test('a client that leaves ends the scope, and is no failure', async () => {
    const { memory, reader, goOn } = await streaming({ passthruLevel: 'info' })
    await reader.cancel()
    await expect.poll(() => memory.records).toMatchObject([{ context: { aborted: true } }])
    goOn.open()
  })
})
