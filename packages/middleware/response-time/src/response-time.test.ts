import { createApp } from '@tenon/app'
import { createRequest, text } from '@tenon/message'
import { expect, onTestFinished, test, vi } from 'vitest'
import { responseTime } from './index.ts'

function arrivedEarlier(path) {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(1045.1)
  onTestFinished(() => clock.mockRestore())
  return createRequest(path, { context: { startedAt: 1000 } })
}

test("counts from the request's arrival, and stays synchronous", () => {
  const { headers } = responseTime().process(arrivedEarlier(), { handle: () => text('') })
  expect([headers.get('X-Response-Time'), headers.has('server-timing')]).toEqual([
    '45.100 ms',
    false,
  ])
})

test('takes another name, and adds to Server-Timing', async () => {
  const next = { handle: async () => text('', { headers: { 'Server-Timing': 'db;dur=1' } }) }
  const { headers } = await responseTime({ header: 'X-Took', serverTiming: true }).process(
    arrivedEarlier(),
    next,
  )
  expect([headers.get('x-took'), headers.get('server-timing')]).toEqual([
    '45.100 ms',
    'db;dur=1, total;dur=45.100',
  ])
})

test.each([
  ['/fail', 500],
  ['/none', 404],
])('is on the error response to %s', async (path, status) => {
  const app = createApp({ logger: { error() {} } })
    .get('/fail', () => Promise.reject(new Error('x')))
    .use(responseTime())
  const response = await app.handle(arrivedEarlier(path))
  expect([response.status, response.headers.get('x-response-time')]).toEqual([status, '45.100 ms'])
})

test('a wrong option fails at start-up', () => {
  expect(() => responseTime({ header: 'X Took' })).toThrow('not a header name')
  expect(() => responseTime({ serverTiming: 'a;b' })).toThrow('one word')
})
