import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { responseTime } from './index.ts'

for (const { name, run } of middlewareContract(() => responseTime({ serverTiming: true }))) {
  test(name, () => expect(run()).resolves.toBeUndefined())
}
