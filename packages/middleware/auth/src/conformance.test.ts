import { middlewareContract } from '@tenon/conformance'
import { describe, expect, test } from 'vitest'
import { apiKeyAuth, basicAuth, bearerAuth, gates } from './index.ts'

describe.each(
  Object.entries({
    bearerAuth: middlewareContract(() => bearerAuth({ verify: async (token) => token }), {
      request: (request) => request.withHeader('Authorization', 'Bearer t'),
    }),
    basicAuth: middlewareContract(() => basicAuth({ users: { a: 'b' } }), {
      request: (request) => request.withHeader('Authorization', 'Basic YTpi'),
    }),
    apiKeyAuth: middlewareContract(() => apiKeyAuth({ keys: { a: 'k' }, optional: true })),
    gates: middlewareContract(() =>
      gates(
        () => true,
        async () => true,
      ),
    ),
  }),
)('%s', (_, contract) => {
  test.each(contract)('$name', async ({ run }) => {
    await expect(run()).resolves.toBeUndefined()
  })
})
