import { expect, test } from 'vitest'
import { equal } from './check.ts'
import { show } from './show.ts'

test.for([
  [[], [undefined]],
  [[], {}],
  [null, undefined],
  [1, '1'],
  [{ a: [1] }, { a: [2] }],
  [{}, { a: 1 }],
  [Uint8Array.of(1), Uint8Array.of(1, 0)],
])('equal tells %o from %o, both ways', ([one, other]) => {
  expect(() => equal('the value', one, other)).toThrow('the value')
  expect(() => equal('the value', other, one)).toThrow('the value')
  expect(() => equal('the value', one, structuredClone(one))).not.toThrow()
})

test('equal says where long values begin to differ', () => {
  const bytes = new Uint8Array(5000)
  expect(() => equal('the body', bytes.with(4321, 1), bytes)).toThrow(
    expect.objectContaining({ received: expect.stringContaining('first differs at index 4321') }),
  )
})

test('show names a class, and bounds what is long or cyclic', () => {
  const cycle: unknown[] = []
  cycle.push(cycle)
  expect(show(new Map())).toBe('Map {}')
  expect(show(cycle)).toBe('[[[[[…]]]]]')
  expect(show('a'.repeat(1000))).toMatch(/^"a{299}… \(1002 characters\)$/)
})
