import type { RequestInterface } from '@tenon/message-interface'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { underSegments } from './exempt.ts'

test('of any path, only whole leading segments are exempt', () => {
  const isExempt = underSegments(['/a/b/*'])
  const pieces = fc.constantFrom('/', '/a/b', 'a', 'b', '%61', '%2F', '%', '%ff', '.')
  fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 5 }), (rest) => {
      const path = `/${rest.replace(/^\//, '')}`
      expect(isExempt({ path } as RequestInterface)).toBe(/^\/(?:a|%61)\/b(?:\/|$)/.test(path))
    }),
  )
})
