import { isIP } from 'node:net'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { clientAddress, createRequest, isSecure, text } from '@tenon/message'
import type { RequestInterface } from '@tenon/message-interface'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { trustProxy } from './index.ts'

type Headers = Record<string, string | string[]>

function see(
  headers: Headers,
  middleware = trustProxy(['10.0.0.0/8']),
  peer: string | null = '10.0.0.1',
) {
  let seen!: RequestInterface
  const context = { remoteAddress: peer ?? undefined, remotePort: 999 }
  void middleware.process(createRequest('http://inner/a?b=c', { headers, context }), {
    handle(request) {
      seen = request
      return text('')
    },
  })
  const { remoteAddress: address, remotePort: port, secure } = seen.context
  return { address, port, secure, url: seen.url }
}

describe('the client', () => {
  test.each<[string | string[], string | undefined, number?]>([
    ['203.0.113.7', '203.0.113.7'],
    ['203.0.113.7:4711', '203.0.113.7', 4711],
    ['2001:DB8:0::1', '2001:db8::1'],
    ['[2001:db8::1]:4711', '2001:db8::1', 4711],
    ['::ffff:203.0.113.7', '203.0.113.7'],
    ['203.0.113.7,10.0.0.2:80 , ::ffff:10.0.0.3,', '203.0.113.7'],
    [['198.51.100.1', '203.0.113.7', '10.0.0.2'], '203.0.113.7'],
    ['10.0.0.9, 203.0.113.7', '203.0.113.7'],
    ['10.0.0.9, 10.0.0.2', '10.0.0.9'],
    ['198.51.100.1, unknown', undefined],
    ['198.51.100.1, 012.0.0.1', undefined],
    ['198.51.100.1, ::ffff:012.0.0.1', undefined],
    ['198.51.100.1, ::10.0.0.1', '::a00:1'],
    ['', '10.0.0.1', 999],
  ])('of X-Forwarded-For: %s', (header, address, port) => {
    expect(see({ 'x-forwarded-for': header })).toMatchObject({ address, port })
  })

  test.each<[string, string | undefined, number?]>([
    ['for=203.0.113.7', '203.0.113.7'],
    ['By=10.0.0.1; For="[2001:db8::1]:4711"', '2001:db8::1', 4711],
    ['for="203.0.113.7:_port", for=10.0.0.2', '203.0.113.7'],
    ['for=198.51.100.1, for=203.0.113.7;note="a,\\"b"', '203.0.113.7'],
    ['for=198.51.100.1;note=", for=203.0.113.7', '203.0.113.7'],
    ['for=198.51.100.1, for=_hidden', undefined],
    ['for=198.51.100.1, proto=https', '10.0.0.1', 999],
  ])('of Forwarded: %s', (forwarded, address, port) => {
    expect(see({ forwarded })).toMatchObject({ address, port })
  })

  test.each<Headers>([
    { 'x-forwarded-for': '203.0.113.7, unix:' },
    { forwarded: 'for=203.0.113.7, for="unix:"' },
  ])('stands before a hop over a Unix socket, if those are trusted: %j', (headers) => {
    expect(see(headers, trustProxy(['private', 'unix'])).address).toBe('203.0.113.7')
    expect(see(headers, trustProxy(['private'])).address).toBeUndefined()
  })

  test('is what the proxy appended, whatever stood in the header before', () => {
    const piece = fc.constantFrom(
      '"',
      '\\',
      ',',
      ';',
      'for=',
      '10.0.0.5',
      '198.51.100.1',
      ' ',
      'proto=https',
    )
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const sent = pieces.join('')
        const expected = { address: '2001:db8::1', secure: false }
        expect(see({ forwarded: `${sent}, for="[2001:db8::1]"` })).toMatchObject(expected)
        expect(see({ 'x-forwarded-for': `${sent}, 2001:db8::1` })).toMatchObject(expected)
      }),
    )
  })
})

describe('scheme and host', () => {
  test.each<[Headers, string]>([
    [{}, 'http://inner'],
    [{ 'x-forwarded-proto': 'HTTPS' }, 'https://inner'],
    [{ 'x-forwarded-proto': 'wss' }, 'https://inner'],
    [{ 'x-forwarded-proto': 'gopher' }, 'http://inner'],
    [
      { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'Example.com:443' },
      'https://example.com',
    ],
    [{ 'x-forwarded-proto': 'https', 'x-forwarded-port': '80' }, 'https://inner'],
    [{ 'x-forwarded-host': '[::1]', 'x-forwarded-port': '8080' }, 'http://[::1]:8080'],
    [{ 'x-forwarded-host': 'example.com:81', 'x-forwarded-port': '8080' }, 'http://example.com:81'],
    [
      { 'x-forwarded-for': '203.0.113.7, 10.0.0.2', 'x-forwarded-proto': 'https,http' },
      'https://inner',
    ],
    [
      { 'x-forwarded-for': '203.0.113.7', 'x-forwarded-host': 'sent.test, example.com' },
      'http://example.com',
    ],
    [
      { forwarded: 'for=203.0.113.7;proto=https;host="example.com:81", for=10.0.0.2;proto=http' },
      'https://example.com:81',
    ],
    [{ forwarded: 'host=sent.test, for=203.0.113.7;proto=https' }, 'https://inner'],
  ])('of %j', (headers, origin) => {
    expect(see(headers)).toMatchObject({
      url: `${origin}/a?b=c`,
      secure: origin.startsWith('https'),
    })
  })

  test.each(['a.test/path', 'user@a.test', 'a.test:99999', 'a b'])(
    'the host %s is a 400',
    (host) => {
      expect(() => see({ 'x-forwarded-host': host })).toThrow(
        expect.objectContaining({ status: 400 }),
      )
    },
  )

  test('host: false keeps the Host', () => {
    const headers = {
      'x-forwarded-host': 'a.test',
      'x-forwarded-port': '81',
      'x-forwarded-proto': 'https',
    }
    expect(see(headers, trustProxy(['private'], { host: false })).url).toBe('https://inner/a?b=c')
  })
})

describe('both kinds of header', () => {
  const differing = { 'x-forwarded-for': '203.0.113.7', forwarded: 'for=198.51.100.1' }

  test('pass where they agree', () => {
    expect(see({ ...differing, forwarded: 'for="203.0.113.7"' }).address).toBe('203.0.113.7')
  })

  test('give the scheme and host of Forwarded only where the other kind has neither', () => {
    const headers = { ...differing, forwarded: 'for=203.0.113.7;proto=https;host=example.com' }
    expect(see(headers)).toMatchObject({ secure: true, url: 'https://example.com/a?b=c' })
    expect(see({ ...headers, 'x-forwarded-proto': 'http' }).url).toBe('http://inner/a?b=c')
  })

  test('are a 400 where they differ, unless the option says which counts', () => {
    expect(() => see(differing)).toThrow('name different clients')
    expect(see(differing, trustProxy(['private'], { headers: 'x-forwarded' })).address).toBe(
      '203.0.113.7',
    )
    expect(see(differing, trustProxy(['private'], { headers: 'forwarded' })).address).toBe(
      '198.51.100.1',
    )
  })
})

test.each<[string, string | null, boolean]>([
  ['10.0.0.1', '10.0.0.1', true],
  ['10.0.0.1', '10.0.0.2', false],
  ['10.0.0.0/8', '::ffff:10.1.2.3', true],
  ['::ffff:10.0.0.0/104', '10.1.2.3', true],
  ['2001:db8::/32', '2001:db8::5', true],
  ['::/0', '10.0.0.1', false],
  ['loopback', '::1', true],
  ['private', '172.31.0.1', true],
  ['private', '172.32.0.1', false],
  ['link-local', 'fe80::1%eth0', true],
  ['loopback', null, false],
  ['unix', null, true],
])('trusting %s, the peer %s counts: %s', (range, peer, trusted) => {
  const headers = {
    'x-forwarded-for': '203.0.113.7',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'a.test',
  }
  expect(see(headers, trustProxy([range]), peer)).toMatchObject(
    trusted
      ? { address: '203.0.113.7', secure: true, url: 'https://a.test/a?b=c' }
      : { address: peer ?? undefined, secure: false, url: 'http://inner/a?b=c' },
  )
})

test.each([[true], ['loopback'], [['localhost']], [['10.0.0.0/33']], [['10.1']], [[undefined]]])(
  'trustProxy(%j) fails at start-up',
  (proxies) => {
    expect(() => trustProxy(proxies as never)).toThrow(/^trustProxy: .*10\.0\.0\.0\/8/)
  },
)

test('on a socket, it runs before middleware that was added earlier', async () => {
  const app = createApp()
    .use((request) => text(`${clientAddress(request)} ${isSecure(request)} ${request.url}`))
    .use(trustProxy(['loopback']))
  const server = await serve(app, { port: 0, host: '127.0.0.1' })
  onTestFinished(() => server.close())
  const response = await fetch(server.url, {
    headers: { forwarded: 'for=203.0.113.7;proto=https;host=a.test' },
  })
  expect(await response.text()).toBe('203.0.113.7 true https://a.test/')
})

test.each(['eth0', 'br-lan', 'eth0.2'])('a link-local peer on %s is trusted', (zone) => {
  const headers = { 'x-forwarded-for': '203.0.113.7' }
  expect(see(headers, trustProxy(['link-local']), `fe80::1%${zone}`).address).toBe('203.0.113.7')
})

test('any header gives an address or none and keeps the path, or is a 400', () => {
  const pieces = 'for= host= proto= https a.b 10.0.0.2 :: : 1 99999 [ ] % @ / ? " \\ , ; é'
  const value = fc.array(fc.constantFrom(...pieces.split(' '))).map((list) => list.join(''))
  const names = ['for', 'host', 'port', 'proto'].map((name) => `x-forwarded-${name}`)
  const isSound = (headers: Headers) => {
    try {
      const { address, url } = see(headers)
      return /^https?:\/\/[^/@?]+\/a\?b=c$/.test(url) && (!address || isIP(address) > 0)
    } catch (error) {
      return error.status === 400
    }
  }
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom('forwarded', ...names), value), (headers) => {
      expect(isSound(headers)).toBe(true)
    }),
  )
})
