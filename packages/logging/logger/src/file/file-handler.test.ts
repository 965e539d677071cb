import * as fs from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { fileHandler, type FileHandlerOptions } from '../file.ts'
import { record, start, temporaryFolder } from '../test-support/helpers.ts'

const read = (path: string) => fs.readFileSync(path, 'utf8')

function open(options: FileHandlerOptions = {}, folder = temporaryFolder()) {
  const path = join(folder, 'app.log')
  const handler = fileHandler(path, { formatter: { format: ({ message }) => message }, ...options })
  onTestFinished(() => handler.close())
  const write = (...messages: string[]) => {
    handler.handleBatch(messages.map((message) => record(message)))
    handler.flush()
  }
  const newestFirst = () =>
    fs
      .readdirSync(folder)
      .toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true }))
      .map((name) => read(join(folder, name)))
  return { folder, path, handler, write, newestFirst }
}

test('makes its folder, and writes JSON lines without being flushed', async () => {
  const path = join(temporaryFolder(), 'var/журнал 1/app.log')
  const handler = fileHandler(pathToFileURL(path))
  onTestFinished(() => handler.close())
  handler.handle(record('hello'))
  await expect.poll(() => read(path)).toMatch(/^\{"time":.*"message":"hello".*\}\n$/)
})

test('an error is written at once, with what came before it', () => {
  const { handler, path } = open()
  handler.handle(record('a'))
  handler.handle(record('b', {}, 'error'))
  expect(read(path)).toBe('a\nb\n')
})

test('keeps the newest files, and counts what an earlier run wrote', () => {
  const first = open({ maxSize: 4, maxFiles: 3 })
  first.write('a', 'b', 'c')
  first.handler.close()
  open({ maxSize: 4, maxFiles: 3 }, first.folder).write('d', 'e', 'f', 'g')
  expect(first.newestFirst()).toEqual(['g\n', 'e\nf\n', 'c\nd\n'])
})

test('with one file, it starts afresh', () => {
  const { write, newestFirst } = open({ maxSize: 4, maxFiles: 1 })
  write('a', 'b', 'c')
  expect(newestFirst()).toEqual(['c\n'])
})

test('rotation loses, splits and reorders nothing', () => {
  const batches = fc.array(fc.array(fc.string({ unit: fc.constantFrom('a', 'é', '😀') })))
  fc.assert(
    fc.property(batches, fc.boolean(), (all, buffered) => {
      const { write, newestFirst } = open({ maxSize: 30, maxFiles: 500, buffered })
      for (const batch of all) write(...batch)
      const files = newestFirst().toReversed()
      expect(files.join('')).toBe(all.flatMap((batch) => batch.map((m) => `${m}\n`)).join(''))
      const wrong = (text: string) => Buffer.byteLength(text) > 30 && !/^.*\n$/.test(text)
      expect(files.filter((text) => wrong(text) || /[^\n]$/.test(text))).toEqual([])
    }),
    { numRuns: 20 },
  )
})

test('when rotation fails, the file grows and the failure is reported once', () => {
  const onError = vi.fn()
  const { path, write } = open({ maxSize: 2, maxFiles: 2, onError })
  fs.mkdirSync(`${path}.1`)
  write('a', 'b', 'c')
  expect(read(path)).toBe('a\nb\nc\n')
  expect(onError).toHaveBeenCalledOnce()
})

test('notices that another program has moved the file', () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => void vi.useRealTimers())
  const { path, write, newestFirst } = open()
  write('a')
  fs.renameSync(path, `${path}.old`)
  vi.advanceTimersByTime(1001)
  write('b')
  expect(newestFirst()).toEqual(['b\n', 'a\n'])
})

test('a link is written through and never moved', () => {
  const folder = temporaryFolder()
  fs.symlinkSync('real.log', join(folder, 'app.log'))
  const { write, newestFirst } = open({ maxSize: 2 }, folder)
  write('a', 'b')
  expect(newestFirst()).toEqual(['a\nb\n', 'a\nb\n'])
})

test('a record after close is still written', () => {
  const { handler, write, path } = open()
  handler.close()
  write('late')
  expect(read(path)).toBe('late\n')
})

test.runIf(process.platform === 'linux')('a full disk is reported once', () => {
  const [folder, onError] = [temporaryFolder(), vi.fn()]
  fs.symlinkSync('/dev/full', join(folder, 'app.log'))
  const { write } = open({ onError }, folder)
  write('a')
  write('b')
  expect(onError.mock.calls).toMatchObject([[{ code: 'ENOSPC' }]])
})

test.each([
  "logger.info('last'); process.exit()",
  "logger.info('last'); throw new Error('crash')",
  "logger.info('last'); Promise.reject(new Error('crash'))",
  "process.on('exit', () => logger.info('last'))",
])('nothing is lost at: %s', async (end) => {
  const path = join(temporaryFolder(), 'app.log')
  await start(`
    const logger = tenon.createLogger({ handlers: [fileHandler(${JSON.stringify(path)})] })
    for (let n = 0; n < 1000; n++) logger.debug('line');
    ${end}`).ended
  const lines = read(path).trimEnd().split('\n')
  expect([lines.length, JSON.parse(lines.at(-1)!).message]).toEqual([1001, 'last'])
})

test("a worker's record is there when the process exits at once", async () => {
  const path = join(temporaryFolder(), 'app.log')
  const worker = `
    Promise.all([import('@tenon/logger'), import('@tenon/logger/file'), import('node:worker_threads')])
      .then(([{ createLogger }, { fileHandler }, { parentPort }]) => {
        createLogger({ handlers: [fileHandler(${JSON.stringify(path)})] }).info('from the worker')
        parentPort.postMessage('logged')
        for (;;);
      })`
  await start(`
    import { Worker } from 'node:worker_threads'
    new Worker(${JSON.stringify(worker)}, { eval: true }).on('message', () => process.exit())`)
    .ended
  expect(read(path)).toContain('from the worker')
})

test('a file that cannot be opened, or a wrong option, fails at start-up', () => {
  const folder = temporaryFolder()
  expect(() => fileHandler(folder)).toThrow(/cannot open .*EISDIR.*may write/)
  expect(() => open({ maxSize: '10mb' as never })).toThrow(/"maxSize" must be a number of bytes/)
})
