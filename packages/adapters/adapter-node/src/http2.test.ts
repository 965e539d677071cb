import { once } from 'node:events'
import { constants } from 'node:http2'
import { setTimeout as sleep } from 'node:timers/promises'
import { empty, json, stream, text } from '@tenon/message'
import { Client } from 'undici'
import { describe, expect, onTestFinished, test } from 'vitest'
import {
  answerOf,
  deferred,
  endless,
  open,
  selfSigned,
  start,
  startHttp2,
} from './test-support/servers.ts'

const tls = selfSigned()

describe.skipIf(!tls)('TLS', () => {
  const describeConnection = ({ url, context }) =>
    json([new URL(url).protocol, context.secure, context.httpVersion])

  test.each([
    [false, false, '1.1'],
    [true, false, '1.1'],
    [true, true, '2'],
  ])('http2: %s, with a client that offers it: %s', async (http2, allowH2, version) => {
    const { server } = await start(describeConnection, { tls, http2 })
    const client = new Client(server.url, { allowH2, connect: { rejectUnauthorized: false } })
    onTestFinished(() => client.destroy())
    const { body } = await client.request({ method: 'GET', path: '/' })
    expect(await body.json()).toEqual(['https:', true, version])
    await open(server)
    await server.close({ graceMs: 600_000 })
  })

  test('close lets a slow request finish', async () => {
    const arrived = deferred()
    const { server, send } = await start(() => (arrived.resolve(), sleep(200, text('slow'))), {
      tls,
    })
    const pending = send()
    await arrived.promise
    await server.close({ graceMs: 600_000 })
    expect(await (await pending).body.text()).toBe('slow')
  })

  test('a handshake that never comes ends the connection', async () => {
    const { server } = await start(() => empty(), { tls, headersTimeoutMs: 100 })
    expect(await (await open(server)).closed).toBe(false)
  })
})

describe('HTTP/2', () => {
  test('a request looks as it does on HTTP/1.1', async () => {
    const { session } = await startHttp2(async (request) =>
      json({
        url: request.url,
        headers: [...request.headers],
        cookies: [...request.cookies],
        body: await request.text(),
      }),
    )
    const call = session.request({
      ':method': 'POST',
      ':path': '/a?b',
      ':authority': 'site.test',
      cookie: ['a=1', 'b=2'],
    })
    expect(JSON.parse((await answerOf(call.end('né'))).body)).toEqual({
      url: 'http://site.test/a?b',
      headers: [
        ['host', 'site.test'],
        ['cookie', 'a=1'],
        ['cookie', 'b=2'],
      ],
      cookies: [
        ['a', '1'],
        ['b', '2'],
      ],
      body: 'né',
    })
  })

  test('sends hints, cookies, repeated headers and trailers, and drops connection headers', async () => {
    const { session } = await startHttp2(({ context }) => {
      context.sendInformational(103, { link: '</a.css>; rel=preload' })
      const headers = {
        connection: 'keep-alive',
        'keep-alive': '5',
        'content-language': ['en', 'fr'],
      }
      return stream(['a', 'b'], { headers, trailers: () => ({ sum: '2' }) })
        .withCookie('a', '1')
        .withCookie('b', '2')
    })
    const call = session.request({ ':path': '/' })
    const [[hints], [trailers], answer] = await Promise.all([
      once(call, 'headers'),
      once(call, 'trailers'),
      answerOf(call),
    ])
    expect([hints[':status'], hints.link, trailers.sum, answer.body]).toEqual([
      103,
      '</a.css>; rel=preload',
      '2',
      'ab',
    ])
    expect(answer.headers).toMatchObject({
      'set-cookie': ['a=1; Path=/', 'b=2; Path=/'],
      'content-language': 'en, fr',
    })
  })

  test.each([
    ['GET', text('abc'), 3],
    ['HEAD', text('abc'), 0],
    ['GET', empty(), 0],
  ])('%s of a whole response finishes without an abort', async (method, response, bytesSent) => {
    const finished = deferred()
    const { session, errors } = await startHttp2(
      ({ context }) => (context.onFinish(finished.resolve), response),
    )
    expect((await answerOf(session.request({ ':method': method }))).body).toHaveLength(bytesSent)
    expect(await finished.promise).toMatchObject({ aborted: false, bytesSent })
    expect(errors).toEqual([])
  })

  test('a reset stream aborts the signal and cancels the body', async () => {
    const { body, cancelled } = endless()
    let signal
    const { session, errors } = await startHttp2(
      ({ context }) => ((signal = context.signal), stream(body)),
    )
    const call = session.request()
    await once(call, 'response')
    call.close(constants.NGHTTP2_CANCEL)
    await cancelled
    expect([signal.aborted, errors]).toEqual([true, []])
  })

  test('a response that the client closes unread is not complete', async () => {
    const finished = deferred()
    const { session } = await startHttp2(
      ({ context }) => (context.onFinish(finished.resolve), text('x'.repeat(250_000))),
    )
    const call = session.request()
    await once(call, 'response')
    call.close()
    expect(await finished.promise).toMatchObject({ aborted: true })
  })

  test('an upload that is reset is not taken for whole', async () => {
    const reading = deferred()
    const { session } = await startHttp2(async (request) => {
      const read = request.text()
      reading.resolve({ read })
      return text(await read)
    })
    const call = session.request({ ':method': 'POST' }).on('error', () => {})
    call.write('half')
    const { read } = await reading.promise
    call.destroy(new Error('gone'))
    await expect(read).rejects.toMatchObject({ status: 400 })
  })

  test.each([2 << 20, 40 << 20])(
    'a refused upload of %i bytes gets its 413, and its stream ends',
    async (size) => {
      const finished = deferred()
      const { session } = await startHttp2(async (request) => {
        request.context.onFinish(finished.resolve)
        return text(await request.text())
      })
      const call = session.request({ ':method': 'POST' }).on('error', () => {})
      let left = size >> 16
      const more = () =>
        left-- > 0 && !call.closed ? call.write(Buffer.alloc(1 << 16), more) : call.end()
      more()
      const [headers] = await once(call.resume(), 'response')
      expect(headers[':status']).toBe(413)
      expect(await finished.promise).toMatchObject({ aborted: false })
      expect((await answerOf(session.request())).status).toBe(200)
    },
  )

  test('a body that fails late resets its stream and no other', async () => {
    async function* chunks() {
      yield 'start'
      throw new Error('late')
    }
    const { session, errors } = await startHttp2(({ path }) =>
      path === '/' ? text('fine') : stream(chunks()),
    )
    await expect(answerOf(session.request({ ':path': '/bad' }))).rejects.toThrow('INTERNAL_ERROR')
    expect((await answerOf(session.request())).body).toBe('fine')
    expect(errors).toHaveLength(1)
  })

  test('a status that HTTP/2 cannot carry is a 500', async () => {
    const { session } = await startHttp2(() => text('odd', { status: 999 }).withCookie('a', '1'))
    const { status, headers } = await answerOf(session.request())
    expect([status, headers['set-cookie']]).toEqual([500, undefined])
  })

  test('an idle session ends, and one that waits for a handler does not', async () => {
    const { session } = await startHttp2(() => sleep(200, text('slow')), { keepAliveTimeoutMs: 50 })
    const closed = once(session, 'close')
    expect((await answerOf(session.request())).body).toBe('slow')
    await closed
  })

  test('close lets an open stream finish', async () => {
    const arrived = deferred()
    const { session, server } = await startHttp2(
      () => (arrived.resolve(), sleep(200, text('slow'))),
    )
    const answer = answerOf(session.request())
    await arrived.promise
    await server.close({ graceMs: 600_000 })
    expect((await answer).body).toBe('slow')
  })
})
