import { expect, test } from 'vitest'
import {
  createForeignRequest,
  createForeignResponse,
  requestContract,
  responseContract,
} from '../index.ts'
for (const { name, run } of [
  ...requestContract(createForeignRequest),
  ...responseContract(createForeignResponse),
])
  test(name, () => expect(run()).resolves.toBeUndefined())
