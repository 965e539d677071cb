import { storeContract } from '@tenon/conformance'
import { describe, expect, test } from 'vitest'
import { memoryStore } from './index.ts'
import { newFileStore } from './test-support/stores.ts'

const roots = new WeakMap()

function onDisk(folder?) {
  const { store, root } = newFileStore({}, folder)
  roots.set(store, root)
  return store
}

describe.each([
  ['memoryStore', storeContract(() => memoryStore())],
  ['fileStore', storeContract(() => onDisk(), { peer: (store) => onDisk(roots.get(store)) })],
])('%s', (_, cases) => {
  for (const { name, run } of cases) test(name, () => expect(run()).resolves.toBeUndefined())
})
