import { middlewareContract } from '@tenon/conformance'
import { expect, test } from 'vitest'
import { uploads } from './index.ts'
import { multipart, part, scratchFolder } from './test-support/site.ts'

const contract = middlewareContract(() => uploads({ directory: scratchFolder() }), {
  request: (request) =>
    request
      .withMethod('POST')
      .withHeaders(multipart)
      .withBody(`${part('name="a"; filename="a"', '1')}--b--`),
})

test.each(contract)('$name', async ({ run }) => {
  await expect(run()).resolves.toBeUndefined()
})
