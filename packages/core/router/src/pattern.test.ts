import { errorHandler } from '@tenon/error-handler'
import { createRequest } from '@tenon/message'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { createRouter } from './index.ts'

const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((each) => each.join(''))

function outcomeOf(pattern) {
  try {
    return `${
      createRouter()
        .get(pattern, () => '')
        .routes().length
    } route`
  } catch (error) {
    return String(error)
  }
}

test('any text is a pattern, or is refused as one', () => {
  const pieces = [...'//:*?()[]{}<>\\%.a1é'.split(''), '/:id', '/*rest', '(\\d+)', '%2F']
  fc.assert(
    fc.property(textOf(pieces), (pattern) => {
      expect(outcomeOf(pattern)).toMatch(/^1 route$|^TypeError: The route pattern .* is wrong: \S/)
    }),
  )
})

test('any path gets an answer, a redirect within the site, or a 4xx', async () => {
  const echo = (_, params) => params
  const router = createRouter()
    .use(errorHandler())
    .get('/a/:x/:y?', echo)
    .get('/w/*rest', echo)
    .redirect('/old/*rest', '/*rest')
    .mount('/m', createRouter({ trailingSlash: 'redirect' }).get('/:z', echo))
  const pieces = [...'//\\%.?# \0é\ud800'.split(''), '%2e', '%2F', '%ff', '%E2%82', '..', 'x']
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('a', 'w', 'old', 'm'), textOf(pieces), async (start, rest) => {
      const response = await router.handle(createRequest('/').withPath(`/${start}/${rest}`))
      expect([200, 302, 308, 400, 404]).toContain(response.status)
      expect(new URL(response.headers.get('location') ?? '/', 'http://site').host).toBe('site')
    }),
  )
})

test.each([
  ['segments', 100, () => '/a'],
  ['optional parameters', 8, (_, index) => `/:p${index}?`],
])('a pattern has a limit on its %s', (what, limit, segment) => {
  const add = (length) => () =>
    createRouter().get(Array.from({ length }, segment).join(''), () => '')
  expect(add(limit)).not.toThrow()
  for (const length of [limit + 1, limit * 10])
    expect(add(length)).toThrow(`more than ${limit} ${what}`)
})
