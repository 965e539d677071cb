import fc from 'fast-check'
import { expect, test } from 'vitest'
import { UsageError } from './command.ts'
import { readOrigin, readSize, wholeNumber } from './read-values.ts'

const port = (text) => wholeNumber('--port', text, 0, 65_535)
const size = (text) => readSize('--size', text)

test('a number may be at its limit, and not past it', () => {
  expect([port('0'), port('65535\r')]).toEqual([0, 65_535])
  expect(() => port('65536')).toThrow('from 0 to 65535')
})

test('a size counts in steps of 1,024', () => {
  expect(['7', '1.5 kB', '2MiB', '1g'].map(size)).toEqual([7, 1536, 2 ** 21, 2 ** 30])
})

test.each([
  ['port', port, (value) => Number.isInteger(value) && value >= 0 && value <= 65_535],
  ['size', size, (value) => Number.isSafeInteger(value) && value >= 1],
  ['origin', readOrigin, (value) => /^https?:$/.test(new URL(value).protocol)],
])('any text is a %s or a mistake', (_, read, isValid) => {
  const pieces = [
    ...'019.:-e []/@kb'.split(''),
    '99999999',
    'TB',
    'http',
    'https://',
    'ftp://',
    '٣',
  ]
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 }), (text) => {
      let outcome
      try {
        outcome = isValid(read(text))
      } catch (error) {
        outcome = error instanceof UsageError
      }
      expect(outcome).toBe(true)
    }),
  )
})
