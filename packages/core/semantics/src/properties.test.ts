import { createRequest } from '@tenon/message'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as semantics from './index.ts'

const madeOf = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces, ...',;="\\ -*0'.split(''))).map((list) => list.join(''))

test('any quoted text survives as a parameter of a list member', () => {
  fc.assert(
    fc.property(fc.array(madeOf('a', 'é')), (texts) => {
      const header = texts.map((text) => `x; p="${text.replaceAll(/["\\]/g, '\\$&')}"`).join(' ,')
      const members = semantics.splitList(header).map(semantics.parseParameterized)
      expect(members.map(({ parameters }) => parameters.get('p'))).toEqual(texts)
    }),
  )
})

test.each([
  ['negotiateEncoding', 'gzip'],
  ['negotiateLanguage', 'en-GB'],
] as const)('%s gives the offer only where the header could mean it', (name, offer) => {
  fc.assert(
    fc.property(madeOf(offer, 'en', ';q=', '.5', '1e999'), (header) => {
      const chosen = semantics[name](`zz,${header}`, [offer])
      expect(/gzip|en|\*/.test(header) ? [offer, undefined] : [undefined]).toContain(chosen)
    }),
  )
})

test('a damaged date is none, or the time that it states', () => {
  const date = 'Sun, 06 Nov 1994 08:49:37 GMT'
  fc.assert(
    fc.property(fc.nat(28), fc.constantFrom('', ...'0369 :-x'.split('')), (at, character) => {
      const damaged = date.slice(0, at) + character + date.slice(at + 1)
      const time = semantics.parseHttpDate(damaged)
      expect(time === undefined ? damaged.slice(5) : semantics.formatHttpDate(time).slice(5)).toBe(
        damaged.slice(5),
      )
    }),
  )
})

test('no list of entity tags matches without the tag, and any that starts with it does', () => {
  const status = (header: string) =>
    semantics.evaluatePreconditions(createRequest('/', { headers: { 'if-none-match': header } }), {
      etag: '"a,\\"',
    })
  fc.assert(
    fc.property(madeOf('W/', '"b"'), (rest) => {
      expect([status(`"b", ${rest}`), status(`W/"a,\\", ${rest}`)]).toEqual([undefined, 304])
    }),
  )
})

test('any Range gives whole offsets within the size, or nothing', () => {
  fc.assert(
    fc.property(madeOf('-', '0-', '-5', '7', '9'.repeat(400), '1e1', '.'), (ranges) => {
      const found = semantics.parseRange(`bytes=${ranges}`, 10) ?? []
      const offsets = found.flatMap(({ start, end }) => [start, end, end - start])
      expect(offsets.filter((offset) => !/^\d$/.test(String(offset)))).toEqual([])
    }),
  )
})
