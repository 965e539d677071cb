import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { cors } from './index.ts'

const contract = middlewareContract(() => cors({ origin: async () => true }), {
  request: (request) => request.withHeader('Origin', 'https://example.com'),
})

test.each(contract)('$name', async ({ run }) => {
  await expect(run()).resolves.toBeUndefined()
})
