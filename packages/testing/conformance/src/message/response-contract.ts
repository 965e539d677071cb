import type {
  Awaitable,
  Body,
  CookieOptions,
  ResponseInterface,
  ResponseOptions,
} from '@tenon/message-interface'
import { parseCookies } from '../foreign/cookies.ts'
import { check, equal, fails, throws } from '../kit/check.ts'
import {
  type ContractCase,
  type ContractOptions,
  defineContract,
  type Rules,
} from '../kit/contract.ts'
import { show } from '../kit/show.ts'
import { checkCopies } from './copy-rule.ts'
import { linesOf, messageRules, type MessageSubject } from './message-rules.ts'

interface ResponseSubject extends MessageSubject {
  readonly create: (body?: Body, options?: ResponseOptions) => Promise<ResponseInterface>
}

const badStatuses = [199, 100, 1000, 200.5, NaN]

/** The attributes of the last cookie, in lower case: browsers read them in any case and order. */
const attributesOf = ({ headers }: ResponseInterface): string[] =>
  (headers.getAll('set-cookie').at(-1) ?? '').toLowerCase().split(/; */).slice(1).sort()

const rules: Rules<ResponseSubject> = {
  async 'factory: gives exactly the status, headers and body, and adds nothing'({ create }) {
    const plain = await create()
    equal(
      'the default status, body and headers',
      [plain.status, plain.body, linesOf(plain)],
      [200, null, []],
    )
    const made = await create('Made', {
      status: 201,
      headers: { 'X-A': ['1', '2'], 'x-b': undefined },
    })
    equal('the status and headers', [made.status, linesOf(made)], [201, ['x-a: 1', 'x-a: 2']])
  },

  async 'factory: refuses what withStatus and withHeader refuse'({ create }) {
    const refusal = async (options: ResponseOptions): Promise<unknown> =>
      ((await fails(`making ${show(options)}`, () => create(null, options))) as Error).name
    for (const status of badStatuses) equal('the error', await refusal({ status }), 'RangeError')
    equal('the error', await refusal({ headers: { 'x-a': 'a\nb' } }), 'TypeError')
  },

  async 'withStatus: takes a whole number from 200 to 999, and no other'({ create }) {
    const response = await create()
    for (const status of [200, 204, 599, 999])
      equal('status', response.withStatus(status).status, status)
    for (const status of badStatuses) {
      throws(`withStatus(${status})`, () => response.withStatus(status), 'RangeError')
    }
  },

  async 'withCookie: adds one line, from which any text comes back'({ create }) {
    const response = (await create()).withCookie('first', '1')
    for (const value of ['', 'a b;c,d=e', '"quoted"', '100%25', 'a+b', 'a\r\nb', 'Grüße 😀']) {
      const lines = response.withCookie('id', value).headers.getAll('set-cookie')
      const sentBack = parseCookies(lines.map((line) => line.split(';')[0]).join('; '))
      equal('the cookies that a client sends back', sentBack.flat(), ['first', '1', 'id', value])
    }
  },

  async 'withCookie: writes its options, with the path / by default'({ create }) {
    const response = await create()
    const cases: [CookieOptions, ...string[]][] = [
      [{}, 'path=/'],
      [{ path: '/a', domain: 'example.com' }, 'domain=example.com', 'path=/a'],
      [{ maxAge: 60, httpOnly: true, secure: true }, 'httponly', 'max-age=60', 'path=/', 'secure'],
      [{ expires: new Date(4e12) }, 'expires=tue, 02 oct 2096 07:06:40 gmt', 'path=/'],
      [{ sameSite: 'lax', priority: 'high' }, 'path=/', 'priority=high', 'samesite=lax'],
    ]
    for (const [options, ...expected] of cases) {
      equal(
        `the attributes for ${show(options)}`,
        attributesOf(response.withCookie('id', '1', options)),
        expected,
      )
    }
  },

  async 'withCookie: is secure by default where a browser would drop it otherwise'({ create }) {
    const response = await create()
    const cases: [string, CookieOptions][] = [
      ['__Host-id', {}],
      ['__Secure-id', {}],
      ['id', { sameSite: 'none' }],
      ['id', { partitioned: true }],
    ]
    for (const [name, options] of cases) {
      const found = attributesOf(response.withCookie(name, '1', options))
      check(
        found.includes('secure'),
        `the attributes of ${name} with ${show(options)}`,
        'Secure',
        found,
      )
    }
  },

  async 'withCookie: throws for a cookie that is malformed or that browsers drop'({ create }) {
    const response = await create()
    const cases: [string, string, CookieOptions?][] = [
      ['', '1'],
      ['a;b', '1'],
      ['a=b', '1'],
      ['id', 'x'.repeat(5000)],
      ['id', '1', { path: '/; Secure' }],
      ['id', '1', { expires: new Date(NaN) }],
      ['id', '1', { sameSite: 'none', secure: false }],
      ['__Host-id', '1', { domain: 'example.com' }],
    ]
    for (const cookie of cases)
      throws(`withCookie of ${show(cookie)}`, () => response.withCookie(...cookie))
  },

  async 'withoutCookie: tells the client to delete the cookie of that path and domain'({ create }) {
    const response = (await create()).withoutCookie('id', { path: '/a', domain: 'example.com' })
    const found = attributesOf(response)
    const hasEnded = found.some(
      (it) =>
        it === 'max-age=0' ||
        (Date.parse(it.replace('expires=', '')) < 1e12 && it.startsWith('expires=')),
    )
    const isAimed = found.includes('path=/a') && found.includes('domain=example.com')
    const line = response.headers.get('set-cookie')
    const holds = hasEnded && isAimed && line?.startsWith('id=') === true
    check(holds, 'Set-Cookie', 'id, with its path and domain, and an expiry in the past', line)
  },

  async 'trailers: withTrailers, if it is there, sets them without calling them'({ create }) {
    let calls = 0
    const response = await create('a')
    const changed = response.withTrailers?.(() => ({ 'x-call': String(++calls) }))
    if (changed === undefined) return
    equal('the calls before the body was read', calls, 0)
    equal('the trailers of the original', response.trailers, undefined)
    equal('the trailers of a copy', await changed.withStatus(201).trailers?.(), { 'x-call': '1' })
    equal('the trailers once removed', changed.withTrailers?.(undefined).trailers, undefined)
  },

  async 'copies: each with… differs in one respect, and leaves the original'({ create }) {
    const trailers = (): Record<string, string> => ({ 'x-sum': '1' })
    const original = await create('body', { status: 201, headers: { 'x-a': '1' }, trailers })
    await checkCopies(
      original,
      (it) => ({ status: it.status, trailers: it.trailers !== undefined }),
      {
        withStatus: [(response) => response.withStatus(404), 'status'],
        withCookie: [(response) => response.withCookie('id', '1'), 'headers'],
        withoutCookie: [(response) => response.withoutCookie('id'), 'headers'],
      },
    )
  },
}

/**
 * The rules of `ResponseInterface`, and of the `ResponseFactoryInterface` that makes it. The factory
 * takes what `createResponse` takes.
 *
 * @example
 * ```ts
 * responseContract((body, options) => myFactory.createResponse(body, options))
 * ```
 */
export function responseContract<Made extends ResponseInterface>(
  factory: (body?: Body, options?: ResponseOptions) => Awaitable<Made>,
  options: ContractOptions<Made> = {},
): ContractCase[] {
  return defineContract({
    name: 'responseContract',
    factory,
    options,
    setUp: (create): ResponseSubject => ({
      create,
      message: (headers, body) => create(body, { headers }),
    }),
    rules: { ...messageRules, ...rules },
  })
}
