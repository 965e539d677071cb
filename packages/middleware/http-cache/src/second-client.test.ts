import assert from 'node:assert/strict'
import { toBodySource } from '@tenon/message/middleware'
import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { at, cc, pass, reply, site, textOf } from './test-support/site.ts'

const one = fc.constantFrom
const credential = one('cookie', 'authorization', 'x-api-key')
const invitation = one(
  'max-age=20',
  'public, max-age=20',
  's-maxage=20, stale-while-revalidate=60',
  'max-age=20, stale-if-error=600',
)

// Each kind of page says in its own way, well or badly, that it is for one user.
const markedPrivate = fc
  .tuple(
    credential,
    invitation,
    one(', ', '; ', ' ', ', x="'),
    one('private', 'No-Store', 'private=1', '"private"'),
    fc.boolean(),
  )
  .map(([by, open, separator, mark, isTargeted]) => ({
    by,
    headers: isTargeted
      ? cc(open, { 'cdn-cache-control': open + separator + mark })
      : cc(open + separator + mark),
  }))
const varied = fc
  .tuple(
    credential,
    invitation,
    one('%', 'Accept, %', '% Accept', '%;Accept', '"%"'),
    one(undefined, 'close', 'Vary'),
  )
  .map(([by, open, vary, connection]) => ({
    by,
    headers: cc(open, { vary: vary.replace('%', by.toUpperCase()), connection }),
  }))
const wellVaried = fc
  .tuple(credential, invitation)
  .map(([by, open]) => ({ by, headers: cc(open, { vary: by }) }))
const withCredentials = fc.record({
  by: one('cookie', 'authorization'),
  headers: one({}, cc('max-age=0'), cc('no-cache, must-revalidate'), cc('s-maxage=0')),
})
/** Only its guard protects it, so it has no date by which the origin would confirm another's page. */
const guarded = fc.record({
  by: credential,
  headers: one({}, cc('max-age=0'), cc('public, max-age=0, stale-if-error=600')),
  isUndated: fc.constant(true),
})

/** It says nothing at all, so only the request shows that it is for one user. */
const silent = fc.record({
  by: one('cookie', 'authorization', 'x-api-key', 'x-auth-token', 'x-forwarded-user'),
  headers: one({}, { vary: 'Accept-Encoding' }),
  isUndated: fc.constant(true),
})

const lenient = {
  defaultMaxAge: 20,
  staleWhileRevalidate: 60,
  staleIfError: 600,
  ignoredQueryParameters: ['utm_*'],
}

const failures = {
  throws: () => Promise.reject(new Error('No')),
  'throws a statusCode': () => Promise.reject(Object.assign(new Error('No'), { statusCode: 401 })),
  'answers 401': () => reply({}, 'No', 401),
  'answers 500': () => reply({}, 'No', 500),
}
const visit = fc.record({
  user: one('ann', 'ann', 'bob', undefined),
  asks: one(
    {},
    {},
    cc('max-stale'),
    cc('stale-if-error=600'),
    cc('no-cache'),
    cc('max-stale, only-if-cached'),
    { range: 'bytes=0-' },
    { range: 'bytes=0-6' },
  ),
  method: one('GET', 'GET', 'GET', 'HEAD'),
})
/** The visits of a round arrive together. */
const round = fc.record({
  visits: fc.array(visit, { minLength: 1, maxLength: 3 }),
  isDown: one(false, false, false, true),
  seconds: one(0, 1, 25),
})

function origin({ by, headers, isUndated }, user, request, toBody) {
  const validators = { etag: `"${user}"`, 'last-modified': isUndated ? undefined : at(-6000) }
  const isCurrent = isUndated
    ? request.headers.get('if-none-match') === validators.etag
    : request.headers.has('if-modified-since')
  // The barest of 304s, as it leaves a compressing middleware.
  if (isCurrent) return reply({ vary: 'Accept-Encoding' }, null, 304)
  const text = `for ${user} by ${by} ${request.url}`.padEnd(80)
  const [, last] = /^bytes=0-(\d*)$/.exec(request.headers.get('range')) ?? []
  if (last === undefined) return reply({ ...headers, ...validators }, toBody(text))
  const part = text.slice(0, Number(last || 79) + 1)
  const range = { 'content-range': `bytes 0-${part.length - 1}/80` }
  return reply({ ...headers, ...validators, ...range }, toBody(part), 206)
}

/** It ends after the cache has let others join it. */
async function* slowly(text) {
  yield text.slice(0, 7)
  await new Promise((resolve) => setTimeout(resolve, 150))
  yield text.slice(7)
}

async function runTimersUntil(work) {
  const state = { isDone: false }
  const done = work.finally(() => (state.isDone = true))
  done.catch(() => {})
  while (!state.isDone) await vi.advanceTimersByTimeAsync(60)
  return done
}

/** Says how many responses that were still streaming went to a second client. */
async function checkPages(anyPage, options, isSlow) {
  let answer
  let [pages, delivered, joined, streams] = [0, 0, 0, 0]
  const { open, settled } = site((request) => answer(request), options)
  if (isSlow) vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'], now: Date.now() })
  async function* counted(text) {
    streams++
    try {
      yield* slowly(text)
    } finally {
      streams--
    }
  }
  const toBody = isSlow ? (text) => toBodySource(counted(text)) : String
  const rounds = fc.array(round, { minLength: 4, maxLength: 8 })
  await fc.assert(
    fc.asyncProperty(anyPage, one(...Object.keys(failures)), rounds, async (page, failure, all) => {
      const path = `/${pages++}`
      for (const { visits, isDown, seconds } of all) {
        answer = (request) => {
          const user = request.headers.get(page.by)
          return user === null || isDown ? failures[failure]() : origin(page, user, request, toBody)
        }
        const look = async ({ user, asks, method }) => {
          // The origin repeats the query, so an ignored parameter could carry a name too.
          const url = options.ignoredQueryParameters ? `${path}?utm_id=${user}` : path
          const seen = await (async () => {
            const response = await open({ ...asks, [page.by]: user }, { url, method })
            if (streams > 0 && /collapsed/.test(response.headers.get('cache-status'))) joined++
            return `${await textOf(response)} ${response.headers.get('etag')}`
          })().catch(() => '')
          const owners = seen.match(/\b(?:ann|bob)\b/g) ?? []
          assert.deepEqual(
            owners.filter((owner) => owner !== user),
            [],
          )
          delivered += owners.length
        }
        const work = Promise.all(visits.map(look)).then(settled)
        await (isSlow ? runTimersUntil(work) : work)
        pass(seconds)
      }
    }),
  )
  expect(delivered).toBeGreaterThan(pages)
  return joined
}

const kinds = { markedPrivate, varied, withCredentials, guarded, silent }

describe('no client gets anything of a page that was for another', () => {
  test.each(Object.entries(kinds))('%s', async (_, anyPage) => {
    expect(await checkPages(anyPage, {}, false)).toBe(0)
  })

  test.each(Object.entries(kinds))(
    '%s, with the options for a silent origin',
    async (_, anyPage) => {
      expect(await checkPages(anyPage, lenient, false)).toBe(0)
    },
  )

  test('by a parameter that the key leaves out', async () => {
    const { get } = site(({ url }) => reply(cc('max-age=20'), url), lenient)
    const name = one('utm_id', 'utm%5Fid', '%75tm_', 'page')
    await fc.assert(
      fc.asyncProperty(
        fc.array(name),
        one('ann', 'bob'),
        one('GET', 'POST'),
        async (names, user, method) => {
          const query = names.map((each) => `${each}=${each === 'page' ? 1 : user}`).join('&')
          const { body } = await get({}, { url: `/?${query}`, method })
          expect(body).not.toContain(user === 'ann' ? 'bob' : 'ann')
        },
      ),
    )
  })

  test('by joining its stream', async () => {
    const anyPage = fc.oneof(...Object.values(kinds), { arbitrary: wellVaried, weight: 4 })
    expect(await checkPages(anyPage, lenient, true)).toBeGreaterThan(0)
  })
})
