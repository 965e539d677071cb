import { text } from '@tenon/message'
import { onAbort } from '@tenon/message/middleware'
import { expect, test, vi } from 'vitest'
import { deferred, open, start } from './test-support/servers.ts'

/** The context of a request that gets no answer, and the socket of its client. */
async function pending() {
  const arrived = deferred()
  const { server } = await start((request) => (arrived.resolve(request), new Promise(() => {})))
  const { socket } = await open(server)
  socket.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n')
  return { request: await arrived.promise, socket }
}

test("listeners get the signal's reason once, unless they have stopped, and a late one at once", async () => {
  const { request, socket } = await pending()
  const { context } = request
  const [early, stopped, late] = [vi.fn(), vi.fn(), vi.fn()]
  onAbort(context, early)
  onAbort(context, stopped)()
  socket.destroy()
  await expect.poll(() => early.mock.calls).toHaveLength(1)
  onAbort(context, late)
  expect([early, stopped, late].map(({ mock }) => mock.calls.length)).toEqual([1, 0, 1])
  expect(early.mock.calls[0][0]).toBe(context.signal.reason)
})

test('a copy of the context that keeps the signal is told too', async () => {
  const { request, socket } = await pending()
  const { context } = request.withContext({ secure: true })
  const reason = new Promise((resolve) => onAbort(context, resolve))
  socket.destroy()
  expect(await reason).toBe(context.signal.reason)
})

test('a whole response calls no listener', async () => {
  const [listener, finished] = [vi.fn(), deferred()]
  const { send } = await start(({ context }) => {
    onAbort(context, listener)
    context.onFinish(finished.resolve)
    return text('whole')
  })
  await (await send('/', { reset: true })).body.text()
  await finished.promise
  expect(listener).not.toHaveBeenCalled()
})

test.each([
  ['withContext', (request, signal) => request.withContext({ signal }).context],
  [
    'a wrapper that passes all else on',
    ({ context }, signal) =>
      new Proxy(context, {
        get: (_, name) => (name === 'signal' ? signal : context[name]?.bind(context)),
      }),
  ],
])('a signal that is replaced through %s is the one that counts', async (_, replace) => {
  const { request } = await pending()
  const controller = new AbortController()
  const context = replace(request, controller.signal)
  const [early, stopped, late] = [vi.fn(), vi.fn(), vi.fn()]
  onAbort(context, early)
  onAbort(context, stopped)()
  controller.abort('why')
  onAbort(context, late)
  expect([early, stopped, late].map(({ mock }) => mock.calls)).toEqual([[['why']], [], [['why']]])
})
