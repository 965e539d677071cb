import { expect, test, vi } from 'vitest'

test('revisions do not repeat, within a process or between two', async () => {
  const revisions = new Set()
  for (const _ of ['one', 'two']) {
    vi.resetModules()
    const { uniqueHex } = await import('./random.ts')
    for (let count = 0; count < 2500; count++) revisions.add(uniqueHex())
  }
  expect(revisions.size).toBe(5000)
})
