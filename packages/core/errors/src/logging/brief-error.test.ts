import { inspect } from 'node:util'
import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { HttpError, logError } from '../index.ts'
import { briefError } from '../logging.ts'

const errorWith = (fields, message = 'Failed') => Object.assign(new Error(message), fields)
const own = (error) => Object.fromEntries(Object.entries(error))
const all = (value) => inspect(value, { depth: 20, showHidden: true })
const headers = { 'x-api-key': 'SECRET' }
const url = 'https://user:SECRET@api.example/v1?key=SECRET'
const request = { method: 'GET', url: 'https://api.example/v1' }

test.each([
  ['config', { config: { method: 'get', url, headers }, code: 'E1' }, { request, code: 'E1' }],
  ['options', { request: {}, options: { method: 'GET', url: new URL(url) } }, { request }],
  [
    'native messages',
    {
      request: new Request('https://api.example/v1?key=SECRET', { headers }),
      response: new Response('', { status: 429 }),
    },
    { request, response: { status: 429 } },
  ],
  [
    'its own status',
    { statusCode: 402, headers, raw: { headers } },
    { statusCode: 402, response: { status: 402 } },
  ],
  [
    '$metadata',
    {
      $metadata: { httpStatusCode: 403, requestId: 'r1' },
      Code: 'Denied',
      CanonicalRequest: 'SECRET',
      'Token-0': 'SECRET',
    },
    { Code: 'Denied', response: { status: 403, requestId: 'r1' } },
  ],
])("a client's error is known by %s", (_, fields, expected) => {
  const brief = briefError(errorWith(fields, `GET ${url} failed\nx-amz-security-token:SECRET`))
  expect(own(brief)).toEqual(expected)
  expect(brief.message).toBe('GET https://api.example/v1 failed\nx-amz-security-token:[redacted]')
  expect(all(brief)).not.toContain('SECRET')
  expect(own(briefError(brief))).toEqual(expected)
})

test('no password or query of a URL in the message stays', () => {
  fc.assert(
    fc.property(fc.string(), fc.string(), (password, query) => {
      const target = Object.assign(new URL('https://api.example/v1'), {
        username: 'u',
        password,
        search: query,
      })
      const brief = briefError(
        errorWith({ config: { method: 'get', url: target.href } }, `GET ${target.href}`),
      )
      expect([brief.message, brief.request]).toEqual(['GET https://api.example/v1', request])
    }),
  )
})

test.each([
  errorWith({ response: { message: 'Not a message of HTTP' }, options: { method: 'a', url: 'b' } }),
  new HttpError(503, 'Busy', { a: 1 }, { headers: { 'retry-after': '1' } }),
  errorWith({ toJSON: () => JSON.parse('{') }),
])('any other error stays as it is: %#', (error) => {
  expect(briefError(error)).toBe(error)
})

test("an error's toJSON chooses its properties, and its class, stack and cause stay", () => {
  class QueryError extends Error {
    #code = 7
    connection = 'SECRET'
    toJSON() {
      return { code: this.#code }
    }
  }
  const error = new QueryError('Failed', { cause: 1 })
  const brief = briefError(error)
  expect(brief).toBeInstanceOf(QueryError)
  expect([own(brief), brief.stack, brief.cause]).toEqual([{ code: 7 }, error.stack, 1])
})

test('standard error gets the brief form of errors within errors', () => {
  const written = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => written.mockRestore())
  const inner = () => errorWith({ config: { method: 'get', url, headers } })
  const error = Object.assign(new AggregateError([inner()], 'All failed', { cause: inner() }), {
    original: inner(),
  })
  error.errors.push(error)
  logError(undefined, 'Failed', { error })
  const text = all(written.mock.calls)
  expect(text).toContain('All failed')
  expect(text.split(request.url)).toHaveLength(4)
  expect(text).not.toContain('SECRET')
})

function onStandardError(error) {
  const written = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => written.mockRestore())
  logError(undefined, 'Failed', { error })
  return written.mock.lastCall[2]
}

test.each([
  [{ config: { method: 'GET', url: '/v1?key=SECRET', data: 'SECRET' } }, { url: '/v1' }],
  [{ request: {}, options: { method: 'GET', url: new URL(url), headers } }, request],
  [{ response: new Response('', { status: 429, headers }) }, { status: 429 }],
  [{ statusCode: 402, headers, raw: { headers } }, { statusCode: 402 }],
  [{ $metadata: { requestId: 'r1' }, CanonicalRequest: 'SECRET' }, { requestId: 'r1' }],
  [{ toJSON: () => JSON.parse('{'), connection: 'SECRET', code: 7 }, { code: 7 }],
])('standard error says which call failed, and no more: %#', (fields, expected) => {
  const shown = onStandardError(errorWith(fields, `GET ${url} failed`))
  expect(shown).toMatchObject({ ...expected, message: `GET ${request.url} failed` })
  expect(all(shown)).not.toContain('SECRET')
})

test('standard error gets any other error itself', () => {
  const cause = errorWith({ rows: [{ id: 1 }] })
  const error = new HttpError(503, 'Busy', { a: 1 }, { headers: { 'retry-after': '1' }, cause })
  expect(onStandardError(error)).toBe(error)
})

test('standard error gets no error that was too far in to look at', () => {
  const errors = Array.from({ length: 200 }, () => new Error('Failed'))
  const shown = onStandardError(new AggregateError([...errors, errorWith({ headers })]))
  expect(shown.errors.at(-1)).toBe('[more]')
})
