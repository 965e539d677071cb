import { expect, test } from 'vitest'
import { jsonFormatter } from '../index.ts'
import { record } from '../test-support/helpers.ts'

const times = (count: number, make: (index: number) => unknown) =>
  Array.from({ length: count }, (_, index) => make(index))
const nested = (count: number, wrap: (inner: unknown) => unknown) =>
  times(count, () => 0).reduce(wrap, 'end')
const pairs = (count: number) => times(count, (index) => [`k${index}`, 0]) as [string, number][]
const full = 'x'.repeat(16_384)

test.each([
  ['a message', 16_384, (n) => record('x'.repeat(n))],
  ['a text', 16_384, (n) => record('m', { a: 'x'.repeat(n) })],
  [
    'a text after 262,144 characters',
    256,
    (n) => record('m', { a: times(16, () => full), b: 'x'.repeat(n) }),
  ],
  ['a key', 256, (n) => record('m', { ['k'.repeat(n)]: 1 })],
  ['a context', 1000, (n) => record('m', Object.fromEntries(pairs(n)))],
  ['an object', 1000, (n) => record('m', { a: Object.fromEntries(pairs(n)) })],
  ['a map', 1000, (n) => record('m', { a: new Map(pairs(n)) })],
  ['a set', 1000, (n) => record('m', { a: new Set(times(n, Number)) })],
  [
    'values',
    5000,
    (n) => record('m', { a: [...times(4, () => times(999, Number)), times(n - 4002, Number)] }),
  ],
  ['depth', 12, (n) => record('m', { a: nested(n, (inner) => ({ inner })) })],
  [
    'causes',
    32,
    (n) => record('m', { error: nested(n + 1, (cause) => new Error('m', { cause })) }),
  ],
])('%s is whole at %i, and marked as cut beyond', (_, limit, make) => {
  const isCut = (n: number) => /more|too deep|too large/.test(jsonFormatter().format(make(n)))
  expect([limit, limit + 1, limit * 10].map(isCut)).toEqual([false, true, true])
})

test('no placeholder is filled once a message has more than 65,536 characters', () => {
  const end = (between: string) => {
    const line = jsonFormatter().format(record(`{a}{a}{a}{a}${between}{b}`, { a: full, b: '!' }))
    return JSON.parse(line).message.at(-1)
  }
  expect([end(''), end(' ')]).toEqual(['!', '…'])
})
