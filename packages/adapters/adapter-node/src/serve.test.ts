import { setTimeout as sleep } from 'node:timers/promises'
import { createResponse, empty, stream, text } from '@tenon/message'
import { createRouter } from '@tenon/router'
import { describe, expect, test } from 'vitest'
import { serve } from './index.ts'
import { deferred, endless, open, start } from './test-support/servers.ts'

// Longer than the test's own timeout, so that a test which waits for the deadline fails.
const never = { graceMs: 600_000 }

describe('start-up', () => {
  test('listens on loopback by default', async () => {
    const { server } = await start(() => empty(), { host: '' })
    expect(server.url).toBe(`http://127.0.0.1:${server.port}`)
    expect(server.nodeServer.address().address).toBe('127.0.0.1')
  })

  test('a port in use is named, with the fix', async () => {
    const { port } = (await start(() => empty())).server
    await expect(serve(() => empty(), { port })).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: `Port ${port} on 127.0.0.1 is already in use; stop what is using it, or choose another port`,
    })
  })

  test.each([
    [{ port: '3000' }, '"port" must be a whole number from 0 to 65535; got "3000"'],
    [{ port: Number.NaN }, 'got NaN'],
    [{ hostname: 'x' }, 'there is no option "hostname"'],
    [{ grace: 1 }, 'did you mean "graceMs"?'],
    [{ tls: {} }, 'needs a key and a cert'],
    [{ tls: { key: 'key.pem', cert: 'cert.pem' } }, 'not their paths'],
  ])('%j is refused', async (options, message) => {
    await expect(serve(() => empty(), options)).rejects.toThrow(message)
  })

  test("a mistake in the handler's set-up fails before it listens", async () => {
    const router = createRouter().use((request, next) => next.handle(request), { before: 'auth' })
    await expect(serve(router, { port: 0 })).rejects.toThrow('"auth", which is unknown')
  })
})

describe('close', () => {
  test('ends idle and unused connections at once', async () => {
    const { server, send } = await start(() => empty())
    const unused = await open(server)
    await send()
    await server.close(never)
    await unused.closed
    await expect(open(server)).rejects.toThrow('ECONNREFUSED')
  })

  test('lets a slow request and its background work finish', async () => {
    const arrived = deferred()
    let done = false
    const { server, send } = await start(async ({ context }) => {
      arrived.resolve()
      await sleep(100)
      context.waitUntil(sleep(100).then(() => (done = true)))
      return text('slow')
    })
    const pending = send()
    await arrived.promise
    await Promise.all([server.close(never), server.close(never)])
    const response = await pending
    expect([await response.body.text(), response.headers.connection, done]).toEqual([
      'slow',
      'close',
      true,
    ])
  })

  test('does not cut off a large response that is still going out', async () => {
    const { server, send } = await start(() => createResponse(new Uint8Array(32 << 20)))
    const response = await send()
    const closed = server.close(never)
    await sleep(100)
    expect((await response.body.arrayBuffer()).byteLength).toBe(32 << 20)
    await closed
  })

  test('resolves only after the responses that it cut off have finished', async () => {
    const outcomes = []
    const { server, send } = await start(({ context }) => {
      context.onFinish(({ aborted }) => outcomes.push(aborted))
      return stream(endless('x').body)
    })
    ;(await send()).body.on('error', () => {})
    await server.close({ graceMs: 0 })
    expect(outcomes).toEqual([true])
  })

  test('cuts off what outlasts the deadline', async () => {
    const { body, cancelled } = endless('x')
    const { server, send } = await start(({ context }) => {
      context.waitUntil(new Promise(() => {}))
      return stream(body)
    })
    const reading = (await send()).body.text().catch((error) => error)
    await server.close({ graceMs: 50 })
    expect(await reading).toBeInstanceOf(Error)
    expect(await cancelled).toBe(true)
  })
})
