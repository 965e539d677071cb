import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { keyValueStoreContract } from '@tenon/conformance'
import { afterAll, describe, expect, test } from 'vitest'
import { fileKeyValue } from './file.ts'
import { memoryKeyValue, withTimeout } from './index.ts'

const folder = await mkdtemp(join(tmpdir(), 'tenon-key-value-'))
const onDisk = () => fileKeyValue(folder)
afterAll(() => rm(folder, { recursive: true, maxRetries: 5 }))

describe.each([
  ['memoryKeyValue', keyValueStoreContract(() => memoryKeyValue())],
  ['fileKeyValue', keyValueStoreContract(onDisk, { peer: onDisk })],
  ['withTimeout', keyValueStoreContract(() => withTimeout(memoryKeyValue(), 1000))],
])('%s', (_, cases) => {
  for (const { name, run } of cases) test(name, () => expect(run()).resolves.toBeUndefined())
})
