import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { validate } from './index.ts'

const contract = middlewareContract(() => validate({ query: z.object({}) }))

test.each(contract)('$name', async ({ run }) => {
  await expect(run()).resolves.toBeUndefined()
})
