import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { trustProxy } from './index.ts'

const contract = middlewareContract(() => trustProxy(['private']), {
  request: (request) =>
    request
      .withContext({ remoteAddress: '10.0.0.1' })
      .withHeader('Forwarded', 'for=203.0.113.7;proto=https'),
})

test.each(contract)('$name', async ({ run }) => {
  await expect(run()).resolves.toBeUndefined()
})
