import type {
  AttributeKey,
  Body,
  ParametersInput,
  RequestInterface,
} from '@tenon/message-interface'
import { parseCookies } from '../foreign/cookies.ts'
import { check, equal, throws } from '../kit/check.ts'
import type { Rules } from '../kit/contract.ts'
import { show } from '../kit/show.ts'
import { checkCopies } from './copy-rule.ts'
import type { Lines } from './message-rules.ts'

export interface RequestSubject {
  /** A GET request for this URL. */
  readonly at: (url: string) => Promise<RequestInterface>
  /** A POST request for `https://example.com/a?q=1`. */
  readonly message: (headers?: Lines, body?: Body) => Promise<RequestInterface>
}

const origin = 'https://example.com'

export const requestRules: Rules<RequestSubject> = {
  async 'url: is absolute, without a fragment, and path is its encoded path'({ at }) {
    const paths = [
      '/',
      '/a%2Fb/caf%C3%A9',
      '/a/./b/../c',
      '/a/%2e%2E/b',
      '//a//b/',
      '/100%',
      '/%ff',
    ]
    for (const path of paths) {
      const request = await at(`${origin}:8443${path}?q=%2F#part`)
      const expected = new URL(`${origin}:8443${path}?q=%2F`)
      equal(`url, for the path ${path}`, new URL(request.url).href, expected.href)
      equal(`path, for ${path}`, request.path, expected.pathname)
    }
  },

  async 'query: is decoded as URLSearchParams does, however malformed'({ at }) {
    for (const search of [
      '',
      '?a=1&b=&a=2&A=3&c',
      '?a+b=c+d%2B%C3%A9',
      '?a=%ff&%=%&&=',
      '??a=b=c',
      '?__proto__=1',
    ]) {
      const { query } = await at(`${origin}/${search}`)
      const expected = new URL(`${origin}/${search}`).searchParams
      equal(`the pairs of ${search}`, [...query], [...expected])
      for (const name of [...expected.keys(), 'constructor']) {
        const read = (from: typeof query): unknown => [
          from.get(name),
          from.getAll(name),
          from.has(name),
        ]
        equal(`get, getAll and has of ${show(name)} in ${search}`, read(query), read(expected))
      }
    }
  },

  async 'cookies: are unquoted and decoded, or else stay as they were sent'({ message }) {
    const { cookies } = await message([
      ['cookie', 'a=1; b="two"; A=caf%C3%A9+x;c=; d=x=y'],
      ['cookie', 'e=100%; a=2'],
    ])
    const pairs = [...cookies].map(([name, value]) => `${name}:${value}`)
    equal('the pairs', pairs, ['a:1', 'b:two', 'A:café+x', 'c:', 'd:x=y', 'e:100%', 'a:2'])
    const found = [cookies.get('a'), cookies.getAll('a'), cookies.has('c'), cookies.get('absent')]
    equal('get(a), getAll(a), has(c) and get(absent)', found, ['1', ['1', '2'], true, null])
    equal(
      'has, after a malformed header',
      (await message([['cookie', ';;="; %']])).cookies.has('a'),
      false,
    )
  },

  async 'cookies: follow the Cookie header'({ message }) {
    const request = await message([['cookie', 'a=1']])
    equal('before', request.cookies.get('a'), '1')
    equal('after withHeader', request.withHeader('Cookie', 'a=2').cookies.get('a'), '2')
    equal('after withoutHeader', request.withoutHeader('cookie').cookies.get('a'), null)
  },

  async 'withMethod: takes any token, in any letter case'({ message }) {
    const request = await message()
    equal('the method', request.withMethod('propFind').method, 'PROPFIND')
    for (const method of ['', 'GET /', 'GET\n']) {
      throws(`withMethod(${show(method)})`, () => request.withMethod(method), 'TypeError')
    }
  },

  async 'withUrl: takes an http or https URL, and leaves Host'({ message }) {
    const request = await message([['host', 'example.com']])
    const other = 'http://example.org:81/b?r=2'
    for (const url of [`${other}#part`, new URL(other)]) {
      const { url: found, path, query, headers } = request.withUrl(url)
      equal(
        'url, path, query and Host',
        [found, path, [...query], headers.get('host')],
        [other, '/b', [['r', '2']], 'example.com'],
      )
    }
    for (const url of ['/b', 'ftp://example.com/', 'no URL']) {
      throws(`withUrl(${show(url)})`, () => request.withUrl(url), 'TypeError')
    }
  },

  async 'withPath: encodes what a path cannot hold, and leaves origin and query'({ message }) {
    const request = await message()
    const paths = {
      b: '/b',
      '': '/',
      '/a%2Fb': '/a%2Fb',
      '/a b?c#d': '/a%20b%3Fc%23d',
      '//b/c': '//b/c',
      '/a/../b': '/b',
    }
    for (const [given, expected] of Object.entries(paths)) {
      const { path, url } = request.withPath(given)
      equal(`path and url for ${show(given)}`, [path, url], [expected, `${origin}${expected}?q=1`])
    }
  },

  async 'withQuery: takes an encoded string, an object or pairs'({ message }) {
    const request = await message()
    const forms: [string | ParametersInput, string][] = [
      ['a=%26&b=1', 'a=%26&b=1'],
      ['', ''],
      [{ a: ['&', 2], b: false, c: undefined, 'é #': '%26' }, 'a=%26&a=2&b=false&%C3%A9+%23=%2526'],
      [new URLSearchParams('a=1&a=%2B'), 'a=1&a=%2B'],
    ]
    for (const [given, search] of forms) {
      const { query, url } = request.withQuery(given)
      const expected = [...new URLSearchParams(search)]
      equal(`query, for ${show(given)}`, [...query], expected)
      equal(`the query in url, for ${show(given)}`, [...new URL(url).searchParams], expected)
    }
  },

  async 'withCookies: replaces all cookies, in the header too'({ message }) {
    const request = await message([['cookie', 'old=1']])
    const { cookies, headers } = request.withCookies({ a: 'x; y=é%25', b: [1, 2], c: undefined })
    const expected = ['a', 'x; y=é%25', 'b', '1', 'b', '2']
    equal('cookies', [...cookies].flat(), expected)
    equal('the Cookie header, parsed', parseCookies(headers.get('cookie')).flat(), expected)
    equal('cookies, when none is given', [...request.withCookies({}).cookies], [])
  },

  async 'withContext: replaces the members given, and keeps the rest working'({ message }) {
    const [calls, { signal }] = [[] as string[], new AbortController()]
    const changes = {
      remoteAddress: '192.0.2.1',
      remotePort: 1,
      signal,
      onFinish: () => void calls.push('onFinish'),
    }
    const first = (await message()).withContext(changes)
    const { context } = first.withContext({ remotePort: undefined, secure: false })
    const found = [context.remoteAddress, context.remotePort, context.secure, context.startedAt]
    equal('remoteAddress, remotePort, secure and startedAt', found, [
      '192.0.2.1',
      undefined,
      false,
      first.context.startedAt,
    ])
    check(context.signal === signal, 'signal', 'the one from the earlier context', context.signal)
    context.onFinish(() => {})
    context.waitUntil(Promise.resolve())
    equal('the calls that reached the earlier context', calls, ['onFinish'])
  },

  async 'withBodyLimit: takes a number from 0 up, in place of 1 MiB'({ message }) {
    const request = await message()
    equal('the default', request.bodyLimit, 1_048_576)
    for (const limit of [0, 5, Infinity])
      equal('bodyLimit', request.withBodyLimit(limit).bodyLimit, limit)
    for (const limit of [-1, NaN])
      throws(`withBodyLimit(${limit})`, () => request.withBodyLimit(limit), 'RangeError')
  },

  async 'attributes: keep any value under the very symbol'({ message }) {
    const [key, namesake]: AttributeKey<unknown>[] = [Symbol('user'), Symbol('user')]
    const request = (await message()).withAttribute(key!, 'first')
    for (const value of [{ name: 'Ada' }, 0, '', false, null]) {
      const found = request
        .withAttribute(key!, value)
        .withAttribute(namesake!, 'other')
        .attribute(key!)
      check(found === value, 'the attribute', `the very value ${show(value)}`, found)
    }
    equal('a key that was never set', request.attribute(namesake!), undefined)
    const removed = request.withAttribute(key!, 'second').withoutAttribute(key!)
    equal('a key that was set twice and removed', removed.attribute(key!), undefined)
  },

  async 'copies: each with… differs in one respect, and leaves the original'({ message }) {
    const key: AttributeKey<number> = Symbol('count')
    const lines = Object.entries({ 'x-a': '1', cookie: 'a=1' })
    const original = (await message(lines, 'body'))
      .withAttribute(key, 1)
      .withBodyLimit(99)
      .withContext({ remotePort: 1 })
    await original.bytes()
    const describe = (request: RequestInterface): Record<string, unknown> => ({
      method: request.method,
      url: request.url,
      path: request.path,
      query: [...request.query],
      cookies: [...request.cookies],
      context: [request.context.remotePort, request.context.startedAt],
      bodyLimit: request.bodyLimit,
      attribute: request.attribute(key),
    })
    await checkCopies(original, describe, {
      withMethod: [(request) => request.withMethod('PUT'), 'method'],
      withUrl: [(request) => request.withUrl(`${origin}/b`), 'url', 'path', 'query'],
      withPath: [(request) => request.withPath('/b'), 'url', 'path'],
      withQuery: [(request) => request.withQuery('q=2'), 'url', 'query'],
      withCookies: [(request) => request.withCookies({ a: '2' }), 'headers', 'cookies'],
      withContext: [(request) => request.withContext({ remotePort: 2 }), 'context'],
      withBodyLimit: [(request) => request.withBodyLimit(98), 'bodyLimit'],
      withAttribute: [(request) => request.withAttribute(key, 2), 'attribute'],
      withoutAttribute: [(request) => request.withoutAttribute(key), 'attribute'],
    })
  },
}
