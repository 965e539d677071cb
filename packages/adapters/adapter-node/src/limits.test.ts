import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { createResponse, empty, json, stream, text } from '@tenon/message'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { answerOf, deferred, exchange, open, start, startHttp2 } from './test-support/servers.ts'

describe('HTTP/1.1', () => {
  test('1,000 header lines arrive with the body, and more are a 431', async () => {
    const { server } = await start(async (request) => text(await request.text()))
    const post = (lines) =>
      exchange(
        server,
        `POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\n${'a:1\r\n'.repeat(lines - 3)}Content-Length: 2\r\n\r\nhi`,
      )
    expect(await post(1000)).toMatch(/^HTTP\/1.1 200.*hi$/s)
    expect(await post(1001)).toMatch(/^HTTP\/1.1 431/)
    expect(await post(2500)).toMatch(/^HTTP\/1.1 431/)
  })

  test('any target and Host give an answer or a 400', async () => {
    const { server, errors } = await start(({ url, query }) => json([new URL(url), [...query]]))
    const parts = [
      '/',
      '.',
      '%',
      '%2e',
      '\\',
      '?',
      '#',
      ':',
      '@',
      '[',
      ']',
      '*',
      'a',
      '1',
      'é',
      ' ',
    ]
    const noise = fc.string({ unit: fc.constantFrom(...parts), maxLength: 6 })
    const starts = fc.constantFrom('/', '', 'http://', 'http://x/')
    await fc.assert(
      fc.asyncProperty(
        starts,
        noise,
        fc.oneof(fc.constant('x'), noise),
        async (first, rest, host) => {
          const head = `GET ${first}${rest} HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`
          expect(await exchange(server, head)).toMatch(/^HTTP\/1.1 [24]00/)
        },
      ),
    )
    expect(errors).toEqual([])
  })

  test.each([
    [16 << 20, 'keep-alive'],
    [(16 << 20) + 1, 'close'],
  ])('an unread body of %i bytes leaves the connection at %s', async (length, state) => {
    const { server } = await start(() => empty())
    const connection = await open(server)
    connection.socket.write(`POST / HTTP/1.1\r\nHost: x\r\nContent-Length: ${length}\r\n\r\n`)
    await expect.poll(() => connection.text.toLowerCase()).toContain(`connection: ${state}`)
  })

  test('a client that half-closes has left, unless the server is told otherwise', async () => {
    const { server } = await start(({ path, context: { signal } }) =>
      path === '/wait' ? once(signal, 'abort').then(() => text('late')) : sleep(50, text('late')),
    )
    const ask = async (path) => {
      const connection = await open(server)
      connection.socket.end(`GET ${path} HTTP/1.1\r\nHost: x\r\n\r\n`)
      await connection.closed
      return connection.text
    }
    expect(await ask('/wait')).toBe('')
    Object.assign(server.nodeServer, { httpAllowHalfOpen: true })
    expect(await ask('/')).toMatch(/late$/)
  })
})

describe('HTTP/2', () => {
  test('1,000 header lines and 60 KB of headers pass, and more reset the stream', async () => {
    const { session } = await startHttp2(({ cookies }) => json([...cookies].length))
    await answerOf(session.request())
    const send = (headers) => answerOf(session.request(headers))
    const cookies = (count) => ({ cookie: Array.from({ length: count }, (_, n) => `c${n}=1`) })
    // Four lines are the method, scheme, authority and path.
    expect((await send(cookies(996))).body).toBe('996')
    await expect(send(cookies(997))).rejects.toThrow('ENHANCE_YOUR_CALM')
    expect((await send({ a: '1'.repeat(60_000) })).status).toBe(200)
    // Repeated lines shrink to a byte each on the wire.
    await expect(send({ a: Array(100).fill('1'.repeat(1000)) })).rejects.toThrow(
      'ENHANCE_YOUR_CALM',
    )
  })

  test('the last of 256 streams is served while the others wait with 256 KiB each', async () => {
    const body = new Uint8Array(256 << 10)
    const { session } = await startHttp2(({ path }) => createResponse(path === '/' ? body : 'last'))
    await once(session, 'localSettings')
    session.settings({ initialWindowSize: 4 })
    await once(session, 'localSettings')
    const waiting = Array.from({ length: 255 }, () => session.request().on('error', () => {}))
    await Promise.all(waiting.map((call) => once(call, 'response')))
    const [headers] = await once(session.request({ ':path': '/last' }), 'response')
    expect([headers[':status'], session.remoteSettings.maxConcurrentStreams]).toEqual([200, 256])
  })

  test('a client that reads nothing of a whole response is cut off', async () => {
    const finished = deferred()
    const { session } = await startHttp2(
      ({ context }) => (context.onFinish(finished.resolve), text('x'.repeat(250_000))),
      { sendTimeoutMs: 50 },
    )
    session.request().on('error', () => {})
    expect(await finished.promise).toMatchObject({ aborted: true })
  })

  test('a stream that is cut off for a client that reads nothing does not look whole', async () => {
    const finished = deferred()
    const { session } = await startHttp2(
      ({ context }) => (context.onFinish(finished.resolve), stream([new Uint8Array(4 << 20)])),
      { sendTimeoutMs: 50 },
    )
    const call = session.request().on('error', () => {})
    await finished.promise
    await expect(call.toArray()).rejects.toThrow('INTERNAL_ERROR')
  })

  test('a reset with NO_ERROR is noticed while some of the request is unread', async () => {
    const finished = deferred()
    const { session } = await startHttp2(async ({ context, body }) => {
      context.onFinish(finished.resolve)
      await body[Symbol.asyncIterator]().next()
      return text('x'.repeat(250_000))
    })
    const call = session.request({ ':method': 'POST' }).on('error', () => {})
    call.write(Buffer.alloc(300_000))
    await once(call, 'response')
    await sleep(200)
    call.destroy()
    expect(await finished.promise).toMatchObject({ aborted: true })
  })
})

test("a stream's long chunk goes out in slices, so that each has the send timeout to itself", async () => {
  const finished = deferred()
  const { server } = await start(
    ({ context }) => (context.onFinish(finished.resolve), stream([new Uint8Array(64 << 20)])),
    { sendTimeoutMs: 50 },
  )
  ;(await open(server)).socket.pause().write('GET / HTTP/1.1\r\nHost: x\r\n\r\n')
  expect((await finished.promise).bytesSent).toBeLessThan(64 << 20)
})

test('a cleartext HTTP/1.1 server loads neither TLS nor HTTP/2', async () => {
  const program = `
    const { serve } = await import('@tenon/adapter-node')
    await (await serve(() => {}, { port: 0 })).close()
    console.log(process.moduleLoadList.filter((name) => /Module (http.?|tls)$/.test(name)).join())`
  const args = ['--input-type=module', '--eval', program]
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: import.meta.dirname })
  expect(stdout).toBe('NativeModule http\n')
})
