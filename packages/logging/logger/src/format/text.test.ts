import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isoTime } from './text.ts'

test('a time is written as Date writes it, whatever came before', () => {
  const near = fc.double({ min: -3000, max: 3000 })
  const times = fc.array(
    fc.oneof(near, fc.integer(), fc.double({ min: -8e15, max: 8e15 }), fc.double()),
  )
  fc.assert(
    fc.property(times, (list) => {
      expect(list.map(isoTime)).toEqual(list.map((time) => new Date(time).toJSON() ?? 'unknown'))
    }),
  )
})
