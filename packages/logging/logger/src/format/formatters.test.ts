import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { runInNewContext } from 'node:vm'
import type { LogContext } from '@tenon/logger-interface'
import { createRequest } from '@tenon/message'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { jsonFormatter, lineFormatter } from '../index.ts'
import { record } from '../test-support/helpers.ts'

const json = (context: LogContext, message = 'm') =>
  JSON.parse(jsonFormatter().format(record(message, context)))
const fail = (): never => {
  throw new Error('unreadable')
}

test('a JSON line has the documented fields', () => {
  expect(jsonFormatter().format(record('user {id}', { id: 7, no: undefined, é: 'a"b' }))).toBe(
    '{"time":"2026-01-02T03:04:05.006Z","level":"info","channel":"app","message":"user 7","context":{"id":7,"é":"a\\"b"}}',
  )
})

test('a readable line ends with the context that its message does not show', () => {
  expect(lineFormatter().format(record('user {id}', { id: 7, name: 'A B', tags: ['x'] }))).toBe(
    '2026-01-02T03:04:05.006Z INFO    app: user 7 name="A B" tags=["x"]',
  )
})

test("below it stand an error's type, place, request, stack and causes", () => {
  class OutOfStock extends Error {}
  const cause = Object.assign(new TypeError('inner', { cause: 'root' }), { stack: '' })
  const error = Object.assign(new OutOfStock('none\n    at forged.js:1:1', { cause }), { code: 7 })
  error.stack = `Error: ${error.message}\n    at query (/app/node_modules/db/x.js:1:2)\n    at buy (/app/shop.js:3:4)`
  const text = lineFormatter().format(record('failed', { error, method: 'GET', path: '/a' }))
  expect(text.split('\n').slice(1)).toEqual([
    '  OutOfStock: none\\n    at forged.js:1:1 code=7',
    '    place: /app/shop.js:3:4',
    '    request: GET /a',
    '    at query (/app/node_modules/db/x.js:1:2)',
    '    at buy (/app/shop.js:3:4)',
    '  Caused by TypeError: inner',
    '  Caused by "root"',
  ])
})

test.each([
  ['{a} {missing} {toString} {}', { a: 1 }, '1 {missing} {toString} {}'],
  ['{a}{b}', { a: '{b}', b: '$&' }, '{b}$&'],
  ['{user.name} {user.age} {a.b}', { user: { name: 'Zoë' }, 'a.b': null }, 'Zoë {user.age} null'],
  ['{名前} {list} {big}', { 名前: '愛', list: [1], big: 2n }, '愛 [1] 2'],
  ['{password} {u.password}', { password: 'x', u: { password: 'x' } }, '[redacted] [redacted]'],
])('fills in %s', (message, context, filled) => {
  expect(json(context, message).message).toBe(filled)
})

test('errors keep causes and members, from any realm and after a huge value', () => {
  const cause = runInNewContext('new RangeError("far")')
  const error = new AggregateError([new Error('one', { cause })], 'all')
  const huge = Array.from({ length: 100 }, () => Array.from({ length: 100 }, () => 'x'.repeat(99)))
  expect(json({ huge, error }).context.error).toMatchObject({
    name: 'AggregateError',
    stack: expect.stringContaining('formatters.test.ts'),
    errors: [{ message: 'one', cause: { name: 'RangeError', message: 'far' } }],
  })
})

test('a long message does not push the frames out of a stack', () => {
  const text = lineFormatter().format(record('m', { error: new Error('x'.repeat(1e6)) }))
  expect(text).toMatch(/place: .*formatters\.test\.ts/)
})

test('values that JSON lacks are spelled out', () => {
  const cycle: Record<string, unknown> = {}
  cycle['self'] = cycle
  const twice = { a: 1 }
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const getter = Object.defineProperty({ fine: 1 }, 'bad', { get: fail, enumerable: true })
  const values = [cycle, [twice, twice], proxy, getter, { toJSON: fail }, 1n, NaN, Symbol('s')]
  const builtIn = [new Map([['k', new Set([1])]]), new Date(0), Buffer.alloc(9), /a/g, fail]
  expect(json({ values, builtIn, url: new URL('db://me:s3cret@host/x') }).context).toEqual({
    values: [
      { self: '[circular]' },
      [twice, twice],
      '[unreadable]',
      { fine: 1, bad: '[unreadable]' },
      '[unreadable]',
      '1',
      'NaN',
      'Symbol(s)',
    ],
    builtIn: [{ k: [1] }, '1970-01-01T00:00:00.000Z', '[Buffer of 9 bytes]', '/a/g', '[Function]'],
    url: 'db://redacted@host/x',
  })
})

test('what is cut says so, and what is within the limits is whole', () => {
  const list = Array.from({ length: 1000 }, (_, index) => index)
  const text = 'x'.repeat(16_384)
  const { context } = json({ list, text, longer: [...list, 1, 2], more: `${text}yz` })
  expect(context).toEqual({
    list,
    text,
    longer: [...list, '[2 more]'],
    more: `${text}… [2 more characters]`,
  })
})

describe.each([
  ['lineFormatter', lineFormatter],
  ['jsonFormatter', jsonFormatter],
])('%s', (_, create) => {
  const format = (context: LogContext, message = 'm') => create().format(record(message, context))

  test('bounds deep, wide and endless values', () => {
    let deep: unknown = {}
    for (let count = 0; count < 100_000; count++) deep = { left: deep, right: deep }
    let error = new Error('first')
    for (let count = 0; count < 1000; count++) error = new Error('next', { cause: error })
    const endless = (): object => ({ toJSON: () => [endless(), endless()] })
    const longKeys = Array.from({ length: 5000 }, (_, n) => [`${n}`.padEnd(999, 'k'), n])
    const sparse = Object.assign([], { length: 2 ** 32 - 1 })
    const texts = Array.from({ length: 5000 }, () => 'x'.repeat(20_000))
    for (const value of [deep, error, endless(), Object.fromEntries(longKeys), sparse, texts]) {
      expect(format({ value }, '{value}'.repeat(10_000)).length).toBeLessThan(2_000_000)
    }
    expect(format(Object.fromEntries(longKeys))).toContain('[4000 more]')
  })

  test('no text starts a line or steers a terminal', () => {
    const pieces = ['\n', '\r', '\u2028', '\u0085', '\u001B[2J', '\u202E', '"', '\\', 'a', '{a}']
    const text = fc.string({ unit: fc.constantFrom(...pieces) })
    fc.assert(
      fc.property(text, text, text, (message, key, value) => {
        const error = Object.assign(new Error(value, { cause: value }), { name: key, [key]: value })
        const context = { a: value, [key]: { [key]: value }, error, method: key, path: value }
        const lines = create().format({ ...record(message, context), channel: key })
        expect(lines.replaceAll('\n  ', '')).not.toMatch(/[\p{Cc}\u2028\u202E]/u)
      }),
    )
  })

  test('takes any value', () => {
    const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true }
    const anything = fc.anything({ ...kinds, withNullPrototype: true, withTypedArray: true })
    fc.assert(
      fc.property(anything, (value) => {
        expect(format({ value, error: value }, '{value} {value.a}')).toContain('2026-01-02')
      }),
    )
  })

  test('hides secrets at any depth, in any spelling', () => {
    const text = format({
      Authorization: 's3cret',
      form: [{ newPassword: 's3cret', name: 'kept' }],
      headers: new Headers({ 'Set-Cookie': 's3cret' }),
      query: new URLSearchParams('password=s3cret&password=s3cret'),
      error: Object.assign(new Error('x'), { config: { headers: { cookie: 's3cret' } } }),
    })
    expect(text).not.toContain('s3cret')
    expect(text).toContain('kept')
  })

  test('hides secrets in a list of pairs, and in the query of a URL', () => {
    const text = format({
      pairs: [...new Headers({ authorization: 's3cret', accept: 'first' })],
      url: new URL('db://host/x?user=second%20one&Pass%77ord=s3cret&password=s3cret#third'),
      fields: ['password', 'fourth'],
    })
    expect(text).not.toContain('s3cret')
    expect(text).toMatch(/first.*user=second%20one&.*#third.*fourth/)
  })

  test('hides more keys, or fewer', () => {
    const entry = record('m', { API_KEY: 'one', aToken: 'two', bToken: 'two', password: 'three' })
    const redact = ['apiKey', /token/gi]
    expect(create({ redact }).format(entry)).not.toMatch(/one|two|three/)
    expect(create({ redactDefaults: false }).format(entry)).toContain('three')
  })

  test('a whole request, logged by accident, is short and gives nothing away', async () => {
    const server = createServer((_req, res) => res.end()).listen(0, '127.0.0.1')
    onTestFinished(() => void server.close())
    await once(server, 'listening')
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a?token=s3cret`
    const headers = { authorization: 's3cret', 'x-kept': 'yes' }
    const [[req, res]] = await Promise.all([once(server, 'request'), fetch(url, { headers })])
    expect(format({ request: createRequest(url, { headers }) })).toContain('"path":"/a"}')
    for (const request of [req, new Request(url, { headers })]) {
      expect(format({ request })).toMatch(/^(?!.*s3cret).*GET.*\/a".*"x-kept":"yes".{0,400}$/)
    }
    const whole = format({ res, socket: (req as IncomingMessage).socket })
    expect(whole).not.toContain('s3cret')
    expect(whole.length).toBeLessThan(200_000)
  })
})

test('JSON data comes back as it went in', () => {
  const formatter = jsonFormatter({ redactDefaults: false })
  fc.assert(
    fc.property(fc.json({ maxDepth: 4, stringUnit: 'binary' }), (text) => {
      const line = formatter.format(record('m', { value: JSON.parse(text) }))
      expect(JSON.stringify(JSON.parse(line).context.value)).toBe(text)
    }),
  )
})

test('in any message, a placeholder is filled once and all else stays as written', () => {
  const pieces = ['{', '}', '{a}', '.', 'b', '__proto__', '$&', '\\', '\u0301', '\uD800']
  const text = fc.string({ unit: fc.constantFrom(...pieces) })
  fc.assert(
    fc.property(text, text, (message, a) => {
      expect(json({ a }, message).message).toBe(message.split('{a}').join(a))
    }),
  )
})

test('a key that is redacted shows its value nowhere', () => {
  const keys = fc.string({ unit: fc.constantFrom(...'aZé-_.*[ &=%+?#'.split('')), minLength: 1 })
  fc.assert(
    fc.property(keys, (key) => {
      const url = new URL('http://host/')
      url.searchParams.set(key, 's3cret')
      const pair = [key, 's3cret'] as const
      const context = { [key]: 's3cret', deep: [{ [key]: 's3cret' }, pair, new Map([pair]), url] }
      const formatter = jsonFormatter({ redact: [key.toUpperCase()] })
      expect(formatter.format(record(`{${key}} {deep}`, context))).not.toContain('s3cret')
    }),
  )
})
