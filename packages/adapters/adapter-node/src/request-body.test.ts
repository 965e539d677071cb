import { once } from 'node:events'
import { text } from '@tenon/message'
import { expect, onTestFinished, test, vi } from 'vitest'
import { deferred, open, start } from './test-support/servers.ts'

const head = (length) => `POST / HTTP/1.1\r\nHost: x\r\nContent-Length: ${length}\r\n\r\n`

test('a body that comes with its headers needs no timer', async () => {
  const { server } = await start(async (request) => text(await request.text()), {
    bodyTimeoutMs: 54_321,
  })
  const connection = await open(server)
  const timers = vi.spyOn(globalThis, 'setTimeout')
  onTestFinished(() => timers.mockRestore())
  const bodyTimers = () => timers.mock.calls.filter(([, ms]) => ms === 54_321).length

  connection.socket.write(`${head(5)}whole`)
  await once(connection.socket, 'data')
  expect([connection.text.slice(-5), bodyTimers()]).toEqual(['whole', 0])

  connection.socket.write(`${head(5)}pa`)
  await expect.poll(bodyTimers).toBe(1)
  connection.socket.write('rts')
  await expect.poll(() => connection.text).toMatch(/parts$/)
})

test.each([5, 200_000])(
  "Node's request still ends when a reader stops at the last of %i bytes",
  async (length) => {
    const ended = deferred()
    const { server } = await start(async ({ body, context }) => {
      context.platform.on('end', ended.resolve)
      let size = 0
      for await (const chunk of body) if ((size += chunk.length) === length) break
      return text(`got ${size};`)
    })
    const connection = await open(server)
    connection.socket.write(`${head(length)}${'x'.repeat(length)}`.repeat(2))
    await ended.promise
    await expect
      .poll(() => connection.text.match(/got \d+;/g))
      .toEqual(Array(2).fill(`got ${length};`))
  },
)
