import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Budget } from './budget.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

function overLimit() {
  const sweeps = []
  const budget = new Budget(
    { size: 100, entries: 100 },
    () => new Promise((resolve, reject) => sweeps.push({ resolve, reject })),
  )
  const ended = vi.fn()
  budget.spend(101).then(() => ended('written'), ended)
  return { sweeps, ended }
}

test('a write past the limit waits for a sweep, and no longer', async () => {
  const { sweeps, ended } = overLimit()
  await vi.advanceTimersByTimeAsync(100)
  expect(ended).not.toHaveBeenCalled()
  sweeps[0].resolve({ size: 80, entries: 1 })
  await vi.advanceTimersByTimeAsync(0)
  expect([ended.mock.calls, vi.getTimerCount()]).toEqual([[['written']], 0])
})

test('it waits 2 s at most for a slow sweep, which may still fail unnoticed', async () => {
  const { sweeps, ended } = overLimit()
  await vi.advanceTimersByTimeAsync(1999)
  expect(ended).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(1)
  sweeps[0].reject(new Error('EIO'))
  await vi.advanceTimersByTimeAsync(0)
  expect(ended.mock.calls).toEqual([['written']])
})

test('it fails with a sweep that fails while it waits', async () => {
  const { sweeps, ended } = overLimit()
  sweeps[0].reject(new Error('EIO'))
  await vi.advanceTimersByTimeAsync(0)
  expect(ended.mock.calls).toEqual([[new Error('EIO')]])
})
