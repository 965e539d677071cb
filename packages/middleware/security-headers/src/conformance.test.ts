import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { securityHeaders } from './index.ts'

const contract = middlewareContract(() => securityHeaders())

test.each(contract)('$name', async ({ run }) => {
  await expect(run()).resolves.toBeUndefined()
})
