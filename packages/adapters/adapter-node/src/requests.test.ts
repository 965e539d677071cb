import { setTimeout as sleep } from 'node:timers/promises'
import { attributeKey, empty, json, stream, text } from '@tenon/message'
import { createRouter } from '@tenon/router'
import { describe, expect, test } from 'vitest'
import { deferred, endless, exchange, open, start } from './test-support/servers.ts'

const post = (length, more = '') =>
  `POST / HTTP/1.1\r\nHost: x\r\nContent-Length: ${length}\r\n${more}\r\n`
const lastGet = 'GET /next HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n'
const statuses = (answer) =>
  Array.from(answer.matchAll(/HTTP\/1.1 (\d+)/g), ([, status]) => Number(status))

describe('the request line and Host', () => {
  const ask = async (line, host = 'Host: site.test\r\n') => {
    const { server } = await start((request) => text(request.url))
    return exchange(server, `${line}\r\n${host}Connection: close\r\n\r\n`)
  }

  test.each([
    ['/a?b=c', 'http://site.test/a?b=c'],
    ['//other.test/a', 'http://site.test//other.test/a'],
    ['/a/../b/%2e%2E/c?x=../y', 'http://site.test/c?x=../y'],
    ['/a\\b', 'http://site.test/a/b'],
    ['/%E0%A4%A', 'http://site.test/%E0%A4%A'],
    ['https://Proxy.test:80?x', 'http://proxy.test/?x'],
  ])('%s has the URL %s', async (target, url) => {
    expect((await ask(`GET ${target} HTTP/1.1`)).split('\r\n\r\n')[1]).toBe(url)
  })

  test.each(['', 'a b', 'a/b', 'user@host', 'a:b', 'a:99999', '[::g]', 'a#b', 'a\r\nHost: b'])(
    'the Host %j is a 400',
    async (host) => {
      expect(statuses(await ask('GET / HTTP/1.1', `Host: ${host}\r\n`))).toEqual([400])
    },
  )

  test.each(['*', 'ftp://host/a', '/a#b', 'a', 'http://user@host/'])(
    'the target %s is a 400',
    async (target) => {
      expect(statuses(await ask(`GET ${target} HTTP/1.1`))).toEqual([400])
    },
  )

  test('IPv6 hosts, underscores, HTTP/1.0 without Host, and OPTIONS * all work', async () => {
    expect(await ask('GET / HTTP/1.1', 'host: [::1]:8080\r\n')).toMatch(/http:\/\/\[::1\]:8080\/$/)
    expect(await ask('GET / HTTP/1.1', 'HOST: my_service\r\n')).toMatch(/http:\/\/my_service\/$/)
    expect(await ask('GET / HTTP/1.0', '')).toMatch(/http:\/\/127.0.0.1:\d+\/$/)
    expect(statuses(await ask('OPTIONS * HTTP/1.1'))).toEqual([204])
  })

  test('a broken escape reaches the pipeline, which answers 400', async () => {
    const router = createRouter().use(async (request, next) =>
      (await next.handle(request)).withHeader('x-seen', '1'),
    )
    const { server } = await start(router)
    expect(await exchange(server, lastGet.replace('/next', '/%ff%c3'))).toMatch(
      /^HTTP\/1.1 400.*x-seen: 1/s,
    )
  })
})

describe('the context', () => {
  test('describes the connection, whatever the headers claim', async () => {
    let context
    const { send, server } = await start((request) => ((context = request.context), empty()), {
      workerId: 3,
    })
    const before = performance.now()
    await send('/', { headers: { 'x-forwarded-proto': 'https' } })
    expect(context).toMatchObject({
      remoteAddress: '127.0.0.1',
      localAddress: '127.0.0.1',
      localPort: server.port,
      secure: false,
      httpVersion: '1.1',
      workerId: 3,
    })
    expect(context.platform.url).toBe('/')
    expect(context.startedAt).toBeGreaterThan(before)
  })

  test('the signal outlives the end of the request body, and a whole response', async () => {
    const finished = deferred()
    let signal
    const { send } = await start(async (request) => {
      signal = request.context.signal
      request.context.onFinish(finished.resolve)
      await request.text()
      await sleep(50)
      return json(signal.aborted)
    })
    expect(await (await send('/', { method: 'POST', body: 'data', reset: true })).body.json()).toBe(
      false,
    )
    expect(await finished.promise).toMatchObject({ aborted: false, bytesSent: 5 })
    await sleep(50)
    expect(signal.aborted).toBe(false)
  })

  test('a listener added after the end runs at once', async () => {
    let context
    const { send } = await start((request) => ((context = request.context), text('abc')))
    await (await send()).body.text()
    await expect
      .poll(() => new Promise((resolve) => context.onFinish(resolve)))
      .toMatchObject({ aborted: false, bytesSent: 3 })
    expect(context.signal.aborted).toBe(false)
  })

  test("a copy's signal fires after garbage collection, and giving up on it is no error", async () => {
    const waiting = deferred()
    const finished = deferred()
    const { server, errors } = await start((request) => {
      const { context } = request
        .withHeader('a', 'b')
        .withAttribute(attributeKey('k'), 1)
        .withContext({ secure: true })
      context.onFinish(finished.resolve)
      waiting.resolve()
      return sleep(60_000, empty(), { signal: context.signal })
    })
    const { socket } = await open(server)
    socket.write(lastGet)
    await waiting.promise
    globalThis.gc()
    socket.destroy()
    expect(await finished.promise).toMatchObject({ aborted: true })
    expect(errors).toEqual([])
  })

  test('a client that left before the handler answered: the address stays, and the body is cancelled', async () => {
    const { body, cancelled } = endless()
    const events = []
    const { server } = await start(async ({ context }) => {
      await new Promise((resolve) => context.platform.socket.once('close', resolve))
      context.onFinish(() => events.push('finished'))
      events.push(context.signal.aborted, context.remoteAddress)
      return stream(body)
    })
    const { socket } = await open(server)
    socket.end(lastGet)
    await cancelled
    expect(events).toEqual([true, '127.0.0.1', 'finished'])
  })
})

describe('request bodies', () => {
  test('stream both ways at once', async () => {
    const { server } = await start((request) => stream(request.body))
    const connection = await open(server)
    connection.socket.write(
      'POST / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n3\r\none\r\n',
    )
    await expect.poll(() => connection.text).toContain('one')
    connection.socket.write('3\r\ntwo\r\n0\r\n\r\n')
    await expect.poll(() => connection.text).toMatch(/two\r\n0\r\n\r\n$/)
  })

  test('are not taken from the client faster than they are read', async () => {
    const go = deferred()
    let socket
    const { send } = await start(async (request) => {
      socket = request.context.platform.socket
      let size = 0
      for await (const chunk of request.body) size += (await go.promise, chunk.length)
      return json(size)
    })
    const response = send('/', { method: 'POST', body: Buffer.alloc(32 << 20) })
    await sleep(300)
    expect(socket?.bytesRead ?? 0).toBeLessThan(1 << 20)
    go.resolve()
    expect(await (await response).body.json()).toBe(32 << 20)
  })

  const ways = {
    ignored: () => {},
    touched: (request) => request.body[Symbol.asyncIterator]().next(),
    cancelled: (request) => request.body.cancel(),
    'over the limit': (request) => request.bytes({ limit: 10 }).catch(() => {}),
  }
  const refusing = (way) => async (request) => {
    if (request.method === 'POST') await ways[way](request)
    return text('no', { status: request.method === 'POST' ? 403 : 200 })
  }

  test.each(Object.keys(ways))(
    'a 200 KB body that is %s leaves the connection usable',
    async (way) => {
      const { server } = await start(refusing(way))
      expect(
        statuses(await exchange(server, post(200_000) + 'x'.repeat(200_000) + lastGet)),
      ).toEqual([403, 200])
    },
  )

  test.each(Object.keys(ways))(
    'the client of a 64 MB body that is %s gets its answer',
    async (way) => {
      const { send } = await start(refusing(way))
      const response = await send('/', { method: 'POST', body: Buffer.alloc(64 << 20) })
      expect([response.statusCode, await response.body.text()]).toEqual([403, 'no'])
      expect((await send()).statusCode).toBe(200)
    },
  )

  test.each(['', 'Connection: close\r\n'])(
    'a client that reads only after sending 8 MB reads a 413 (%j)',
    async (header) => {
      const { server } = await start(async (request) => text(await request.text({ limit: 50_000 })))
      const connection = await open(server, { allowHalfOpen: true })
      connection.socket.pause().write(post(8 << 20, header))
      const failure = await new Promise((resolve) =>
        connection.socket.write(Buffer.alloc(8 << 20), resolve),
      )
      connection.socket.resume()
      await expect.poll(() => connection.text).toContain('limit of 50000 bytes')
      expect([failure ?? undefined, connection.error, statuses(connection.text)]).toEqual([
        undefined,
        undefined,
        [413],
      ])
    },
  )

  test('a refused body that never ends is not dropped for ever', async () => {
    const { server } = await start(() => empty({ status: 403 }))
    const connection = await open(server)
    const { socket } = connection
    socket.write('POST / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n')
    const chunk = `100000\r\n${'x'.repeat(1 << 20)}\r\n`
    let sent = 0
    for (; sent < 200 && socket.writable; sent++)
      await new Promise((resolve) => socket.write(chunk, resolve))
    await connection.closed
    expect(sent).toBeLessThan(200)
    expect(statuses(connection.text)).toEqual([403])
  })

  test.each([post(100), 'POST / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n64\r\n'])(
    'a client that drops half way makes the read reject',
    async (head) => {
      const reading = deferred()
      const { server, errors } = await start(async (request) => {
        const read = request.text()
        reading.resolve({ read })
        return text(await read)
      })
      const { socket } = await open(server)
      socket.write(`${head}half`)
      const { read } = await reading.promise
      socket.destroy()
      await expect(read).rejects.toMatchObject({
        status: 400,
        message: expect.stringContaining('closed'),
      })
      expect(errors).toEqual([])
    },
  )

  test('background work that began to read gets the whole body; work that begins too late is told so', async () => {
    const reads = []
    const { server } = await start((request) => {
      reads.push(reads.length === 0 ? request.text() : request)
      return empty({ status: 202 })
    })
    const connection = await open(server)
    connection.socket.write(`${post(4)}ab`)
    await expect.poll(() => connection.text).toContain('202')
    connection.socket.write(`cd${post(4)}efgh`)
    expect(await reads[0]).toBe('abcd')
    await expect.poll(() => statuses(connection.text)).toEqual([202, 202])
    await expect(reads[1].text()).rejects.toThrow('dropped when the response ended')
  })

  test('100 Continue is sent when the body is read, and not for a refusal', async () => {
    const { server } = await start(async (request) => text(await request.text()))
    const expectation = 'Expect: 100-continue\r\n'
    expect(statuses(await exchange(server, post(2_000_000, expectation)))).toEqual([413])
    const connection = await open(server)
    connection.socket.write(post(2, expectation))
    await expect.poll(() => statuses(connection.text)).toEqual([100])
    connection.socket.write('ok')
    await expect.poll(() => connection.text).toMatch(/200 OK.*ok$/s)
  })
})

describe('slow clients', () => {
  test.each(['', 'GET / HTTP/1.1\r\nHost'])(
    'headers that stall after %j end the connection',
    async (sent) => {
      const { server } = await start(() => empty(), { headersTimeoutMs: 100 })
      expect(await exchange(server, sent)).toMatch(/^HTTP\/1.1 408|^$/)
    },
  )

  test('a body that stalls is a 408 that ends the connection', async () => {
    const { server } = await start(async (request) => text(await request.text()), {
      bodyTimeoutMs: 50,
    })
    expect(await exchange(server, `${post(10)}abc`)).toMatch(
      /^HTTP\/1.1 408.*connection: close.*for 50 ms/s,
    )
  })

  test('a slow handler is no slow body', async () => {
    const { send } = await start(
      async (request) => text(await sleep(400).then(() => request.text())),
      { bodyTimeoutMs: 200 },
    )
    expect(await (await send('/', { method: 'POST', body: 'ok' })).body.text()).toBe('ok')
  })
})
