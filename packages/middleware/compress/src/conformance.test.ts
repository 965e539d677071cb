import { middlewareContract } from '@tenon/conformance'
import { describe, expect, test } from 'vitest'
import { compress, etag } from './index.ts'

describe.each(
  Object.entries({
    compress: middlewareContract(() => compress({ threshold: 0, filter: () => true }), {
      request: (request) => request.withHeader('Accept-Encoding', 'br'),
    }),
    etag: middlewareContract(() => etag({ streamWaitMs: 5 })),
  }),
)('%s', (_, contract) => {
  test.each(contract)('$name', async ({ run }) => {
    await expect(run()).resolves.toBeUndefined()
  })
})
