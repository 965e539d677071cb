import fc from 'fast-check'
import { expect, test } from 'vitest'
import { cc, pass, reply, site } from './test-support/site.ts'

const piece = fc.constantFrom(
  ...', ;="\\-.*(?:é'.split(''),
  ...'max-age s-maxage max-stale min-fresh no-cache private public must-understand'.split(' '),
  ...'stale-while-revalidate stale-if-error only-if-cached max-age=60 bytes= W/"a"'.split(' '),
  ...'0 1 60 1e9 Accept-Language //'.split(' '),
  '9'.repeat(400),
  'Tue, 01 Jan 2030 00:00:00 GMT',
)
const value = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''))
const headers = (names: string) => fc.dictionary(fc.constantFrom(...names.split(' ')), value)

test('any headers give the page, a part of it or a refusal, and a well-formed Cache-Status', async () => {
  const given = headers(
    'cache-control cdn-cache-control age date expires last-modified etag vary location',
  )
  const asked = headers(
    'cache-control range if-range if-none-match if-modified-since accept-language connection',
  )
  let answer = {}
  let page = 0
  const { get, errors, settled } = site(() => reply(answer))
  await fc.assert(
    fc.asyncProperty(given, asked, async (response, request) => {
      answer = { ...cc('max-age=60'), ...response }
      const url = `/${page++}`
      for (const method of ['GET', 'GET', 'HEAD', 'GET', 'POST']) {
        const { status, verdict } = await get(request, { url, method })
        expect([200, 206, 304, 416, 504]).toContain(status)
        expect(verdict).toMatch(/^(?:[a-z-]+(?:=(?:[a-z-]+|-?\d+))?(?:; |$))+$/)
        await settled()
        pass(25)
      }
    }),
  )
  expect(errors).toEqual([])
})

test.each([
  [2 ** 31 - 1, 2 ** 31 - 1],
  [2 ** 31, 2 ** 31],
  [2 ** 31 + 1, 2 ** 31],
])('max-age=%i counts as %i', async (stated, counted) => {
  const { get } = site(cc(`max-age=${stated}`))
  await get()
  expect((await get()).verdict).toBe(`hit; ttl=${counted}`)
})
