import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { memoryKeyValue, withTimeout } from './index.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

function storeWith(get: () => Promise<string>) {
  const store = withTimeout(Object.assign(memoryKeyValue(), { get }), 50)
  return () => Promise.resolve(store.get('key')).catch((error: Error) => error.name)
}

test('a synchronous store stays synchronous', () => {
  expect(withTimeout(memoryKeyValue(), 50).increment('a', 9)).toEqual({ count: 1, ttl: 9 })
})

test('passes on an answer and a failure, and leaves no timer', async () => {
  expect(await storeWith(() => Promise.resolve('value'))()).toBe('value')
  expect(await storeWith(() => Promise.reject(new RangeError('down')))()).toBe('RangeError')
  expect(vi.getTimerCount()).toBe(0)
})

test('stops feeding a frozen store, and finds out by itself when it is back', async () => {
  const get = vi.fn(() => new Promise<string>(() => {}))
  const read = storeWith(get)
  const burst = async () => {
    const answers = Promise.all(Array.from({ length: 100 }, read))
    await vi.advanceTimersByTimeAsync(50)
    return new Set(await answers)
  }
  expect(await burst()).toEqual(new Set(['TimeoutError']))
  expect(await burst()).toEqual(new Set(['TimeoutError']))
  expect(get).toHaveBeenCalledTimes(101)

  get.mockResolvedValue('back')
  expect(await read()).toBe('back')
  expect(await burst()).toEqual(new Set(['back']))
})

test.each([0, Number.NaN, Infinity])('refuses the timeout %d', (timeoutMs) => {
  expect(() => withTimeout(memoryKeyValue(), timeoutMs)).toThrow('the timeout must be from 1')
})
