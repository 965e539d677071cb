import { createForeignResponse } from '../foreign/response.ts'
import { encode, isStream, sampleBytes, textOf, WatchedBody } from '../kit/bodies.ts'
import { check, equal, fails } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { times } from '../kit/trial.ts'
import { page, type StoreSubject } from './store-subject.ts'

export const entryRules: Rules<StoreSubject> = {
  async 'lookup: gives undefined for what was never written'({ store, request }) {
    equal('lookup', await store.lookup(request()), undefined)
  },

  async 'lookup: gives the status and every header line'({ store, request, entry }) {
    const headers = { link: ['</b>', '</a>, </c>'], 'x-empty': '', 'x-name': 'Zoë', etag: 'W/"1"' }
    await store.write(request(), createForeignResponse('gone', { status: 410, headers }))
    const { response } = await entry(request())
    equal('the status', response.status, 410)
    for (const [name, lines] of Object.entries(headers)) {
      equal(`the lines of ${name}`, response.headers.getAll(name), [lines].flat())
    }
  },

  async 'lookup: gives any kind of body, byte for byte'({ store, request, entry }) {
    const bytes = sampleBytes(200_000)
    const kinds = [
      ['no body', null, encode('')],
      ['text', '\ufeffGrüße 😀\r\n', encode('\ufeffGrüße 😀\r\n')],
      ['part of a buffer', bytes.subarray(100, 400), bytes.slice(100, 400)],
      ['a stream', new WatchedBody([bytes.slice(0, 70_000), '', bytes.slice(70_000)]), bytes],
      ['a stream with a size', new WatchedBody(['a', 'b'], 2), encode('ab')],
      ['an empty stream', new WatchedBody([]), encode('')],
    ] as const
    for (const [kind, body, expected] of kinds) {
      await store.write(request(), page(body))
      equal(`the body, written as ${kind}`, (await entry(request())).bytes, expected)
    }
  },

  async 'lookup: gives each caller a body of its own'({ store, request, stored }) {
    await store.write(request(), page(new WatchedBody(['who', 'le'])))
    const dropped = (await store.lookup(request()))?.response.body ?? null
    if (isStream(dropped)) await dropped.cancel()
    const bodies = await Promise.all([stored(request()), stored(request())])
    equal('two lookups after a cancelled one', bodies, ['whole', 'whole'])
  },

  async 'lookup: gives an entry that is no longer fresh'({ store, request, stored }) {
    const stale = page('stale').withHeaders({ 'cache-control': 'max-age=0', etag: '"1"' })
    await store.write(request(), stale, {
      requestTime: Date.now() - 6000,
      responseTime: Date.now() - 5000,
    })
    equal('the stale body', await stored(request()), 'stale')
  },

  async 'key: depends on the whole URL'({ store, request, stored, host }) {
    const urls = [
      '/page',
      '/Page',
      '/page/',
      '/page?a=1',
      '/page?a=2',
      '/a/b',
      '/a%2Fb',
      '/caf%C3%A9',
      ':8443/page',
      '.other.test/page',
      `/${'x'.repeat(2000)}1`,
      `/${'x'.repeat(2000)}2`,
    ].map((rest) => `https://${host}${rest}`)
    urls.push(`http://${host}/page`)
    for (const url of urls) await store.write(request().withUrl(url), page(url))
    for (const url of urls) equal(`the entry of ${url}`, await stored(request().withUrl(url)), url)
  },

  async 'key: does not depend on the method'({ store, request, stored }) {
    await store.write(request(), page('a'))
    equal('lookup with HEAD', await stored(request().withMethod('HEAD')), 'a')
  },

  async 'key: is what write returns'({ store, request }) {
    const key = await store.write(request(), page('a'))
    check(typeof key === 'string', 'the result of write', 'a string', key)
    equal('the key of the same URL', await store.write(request(), page('b')), key)
    const other = await store.write(request().withPath('/other'), page('b'))
    check(other !== key, 'the key of another URL', 'another key', other)
  },

  async 'write: keeps the timing'({ store, request, entry }) {
    const timing = { requestTime: Date.now() - 2345, responseTime: Date.now() - 1234 }
    await store.write(request(), page('a'), timing)
    const { requestTime, responseTime } = (await entry(request())).timing
    equal('the timing', { requestTime, responseTime }, timing)
  },

  async 'write: the timing defaults to now'({ store, request, entry }) {
    const before = Date.now()
    await store.write(request(), page('a'))
    const { timing } = await entry(request())
    // A second of slack, for a store that asks its server's clock.
    const isNow = (time: number): boolean => time >= before - 1000 && time <= Date.now() + 1000
    const holds = isNow(timing.requestTime) && isNow(timing.responseTime)
    check(holds, 'the timing', `both times near ${before}`, timing)
  },

  async 'write: keeps no Set-Cookie'({ store, request, entry }) {
    await store.write(request(), page('a').withCookie('id', 'secret').withCookie('b', '2'))
    equal('Set-Cookie', (await entry(request())).response.headers.getAll('set-cookie'), [])
  },

  async 'write: consumes the body or cancels it'({ store, request }, trial) {
    for (const vary of [undefined, '*']) {
      const body = new WatchedBody(['a', 'b'])
      await store.write(request(), page(body, vary))
      const what = `whether a body${vary ? ' with Vary: *' : ''} was read to its end or cancelled`
      await trial.until(what, () => body.isReleased, true)
    }
  },

  async 'write: rejects if the body fails, and changes nothing'({ store, request, stored }) {
    for (const before of [undefined, 'earlier']) {
      if (before) await store.write(request(), page(before))
      const body = new WatchedBody(['half', new Error('The origin went away')])
      await fails('write of a body that fails', () => store.write(request(), page(body)))
      equal('the entry after a failed write', await stored(request()), before)
    }
  },

  async "write: never reads the request's body"({ store, request, stored }) {
    const body = new WatchedBody(['a=1'])
    const posted = request().withBody(body)
    await store.write(posted, page('a'))
    await stored(posted)
    await store.invalidate(posted)
    await store.lock(posted)
    await store.unlock(posted)
    equal("the request's body", body.state, 'untouched')
  },

  async 'write: many at once leave one whole response'({ store, peer, request }) {
    const version = (n: number): string[] => times(4, () => String(n).repeat(1000 + n))
    const look = async (): Promise<boolean> => {
      const response = (await store.lookup(request()))?.response
      if (response === undefined) return false
      const expected = version(Number(response.headers.get('x-version'))).join('')
      equal('the body that goes with the headers', await textOf(response.body), expected)
      return true
    }
    const write = async (n: number): Promise<void> => {
      const response = page(new WatchedBody(version(n))).withHeader('x-version', String(n))
      await (n % 2 ? peer : store).write(request(), response)
      await look()
    }
    await Promise.all(times(6, write))
    equal('whether there is an entry in the end', await look(), true)
  },
}
