import { afterEach, expect, test, vi } from 'vitest'
import { isProcessLocal, memoryKeyValue, withTimeout } from './index.ts'

afterEach(() => void vi.useRealTimers())

const roomFor = (entries: number) => ({ maxSize: entries * 204 })

test('makes room by dropping what was used longest ago', async () => {
  const store = memoryKeyValue(roomFor(2))
  await store.set('a', '1')
  await store.set('b', '2')
  await store.get('a')
  await store.set('c', '3')
  expect(['a', 'b', 'c'].map((key) => store.get(key))).toEqual(['1', undefined, '3'])
})

test('drops an expired entry before an older one that lives', async () => {
  vi.useFakeTimers()
  const store = memoryKeyValue(roomFor(2))
  await store.set('a', '1')
  await store.increment('b', 10)
  vi.advanceTimersByTime(10)
  await store.set('c', '3')
  expect(store.get('a')).toBe('1')
  expect(vi.getTimerCount()).toBe(0)
})

test('refuses an entry that can never fit, and keeps the old value', async () => {
  const store = memoryKeyValue(roomFor(2))
  await store.set('a', '1')
  expect(() => store.set('a', 'x'.repeat(1000))).toThrow('raise "maxSize"')
  expect(store.get('a')).toBe('1')
})

test.each([0, -1, Number.NaN, Infinity])('refuses the ttl %d', (ttl) => {
  expect(() => memoryKeyValue().set('a', '1', ttl)).toThrow('positive number of milliseconds')
  expect(() => memoryKeyValue().increment('a', ttl)).toThrow('positive number of milliseconds')
})

test('refuses a value that is no string, and a wrong option', () => {
  expect(() => memoryKeyValue().set('a', {} as never)).toThrow('use JSON.stringify()')
  expect(() => memoryKeyValue({ maxSiz: 1 } as never)).toThrow('did you mean "maxSize"')
})

test('tells a memory store from others', () => {
  expect(isProcessLocal(memoryKeyValue())).toBe(true)
  expect(isProcessLocal({ ...withTimeout(memoryKeyValue(), 1) })).toBe(false)
})

test('an entry of exactly maxSize fits, and a count of 15 digits is the longest', () => {
  const store = memoryKeyValue({ maxSize: 200 + 2 * 17 })
  void store.set('a', 'x'.repeat(16))
  expect(() => store.set('a', 'x'.repeat(17))).toThrow('raise "maxSize"')
  void store.set('a', '9'.repeat(15))
  expect(store.increment('a', 1000)).toMatchObject({ count: 1e15 })
  expect(() => store.increment('a', 1000)).toThrow('holds no count')
})

test('a value that takes the place of an expired one outlives the sweep that it starts', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const store = memoryKeyValue()
  await store.set('key', 'old', 10)
  vi.advanceTimersByTime(10)
  await store.set('key', 'new', 10)
  expect(store.get('key')).toBe('new')
  vi.advanceTimersByTime(10)
  expect(store.get('key')).toBeUndefined()
})
