import { afterEach, expect, test, vi } from 'vitest'

afterEach(() => void vi.useRealTimers().unstubAllGlobals())

/** A fresh module, over a standard output whose reader has stalled. */
async function stalled() {
  vi.resetModules()
  const terminal = await import('./terminal.ts')
  const stdout = { writableLength: 0, write: vi.fn() }
  const stderr = { write: vi.fn((_text, done) => done?.()) }
  vi.useFakeTimers().stubGlobal(
    'process',
    Object.create(process, { stdout: { value: stdout }, stderr: { value: stderr } }),
  )
  return { ...terminal, stdout, stderr }
}

test('log lines are dropped while more than 8 MiB wait, and that is said once', async () => {
  const { printLog, stdout, stderr } = await stalled()
  for (const [line, more] of Object.entries({ a: 0, b: 1, c: 1, d: 0 })) {
    stdout.writableLength = 8 * 2 ** 20 + more
    printLog(line)
  }
  vi.runAllTimers()
  expect(stdout.write.mock.calls).toEqual([['a\nd\n']])
  expect(stderr.write.mock.calls).toEqual([[expect.stringContaining('log lines are dropped')]])
})

test.each([
  ['printLog', 1],
  ['print', 0],
])('after %s, the exit gives up on a stalled reader %i times', async (method, times) => {
  const terminal = await stalled()
  const exit = vi.fn()
  terminal[method]('a')
  void terminal.flushOutput().then(exit)
  await vi.advanceTimersByTimeAsync(4999)
  expect(exit).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(1)
  expect(exit).toHaveBeenCalledTimes(times)
})

test('a problem takes one line', async () => {
  const { printProblem, stderr } = await stalled()
  printProblem('a  b \r\n  c\u001B[2J')
  expect(stderr.write.mock.calls).toEqual([['tenon: a  b c [2J\n']])
})
