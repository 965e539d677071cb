import { middlewareContract } from '@tenon/conformance'
import { describe, expect, test } from 'vitest'
import { staticServer } from './index.ts'
import { folderOf } from './test-support/site.ts'

describe.each([{}, { spa: 'shell.html' }])('as a middleware with %j', (options) => {
  const create = () => staticServer({ root: folderOf({ 'shell.html': '' }), ...options })
  test.each(middlewareContract(create))('$name', async ({ run }) => {
    await expect(run()).resolves.toBeUndefined()
  })
})
