import { once } from 'node:events'
import { PassThrough, Writable } from 'node:stream'
import { expect, onTestFinished, test, vi } from 'vitest'
import { fromConsole, lineFormatter, streamHandler, type TextHandlerOptions } from '../index.ts'
import { record, start } from '../test-support/helpers.ts'

test.each([
  ['consoleHandler()', 'process.exit()', 'stdout'],
  ['consoleHandler({ output: "stderr" })', 'process.exit()', 'stderr'],
  ['streamHandler(process.stdout)', 'throw new Error("crash")', 'stdout'],
] as const)('%s loses nothing in a full pipe at %s', async (handler, end, output) => {
  const result = await start(`
    process.stdout.write('') // Node now makes the pipe non-blocking.
    const logger = tenon.createLogger({ handlers: [tenon.${handler}] })
    for (let n = 0; n < 20; n++) logger.info('line', { list: Array(15).fill('é'.repeat(16_000)), end: n })
    ${end}`).ended
  const ends = result[output].match(/end=\d+\n/g)
  expect(ends).toEqual(Array.from({ length: 20 }, (_, n) => `end=${n}\n`))
})

test('a closed pipe is reported once, and the program goes on', async () => {
  const { child, ended } = start(`
    const logger = tenon.createLogger()
    process.stdin.resume().on('end', () => { for (let n = 0; n < 50; n++) logger.info('lost') })`)
  await once(child.stdout.destroy(), 'close')
  child.stdin.end()
  const { code, stderr } = await ended
  expect(code).toBe(0)
  expect(stderr.match(/Logging failed.*/g)).toEqual([expect.stringContaining('EPIPE')])
})

test("without Node's modules, records go to the console", async () => {
  const { stdout, stderr } = await start(`
    delete process.getBuiltinModule
    console.warn = (text) => console.log('warn got', text)
    tenon.createLogger().warning('100%s')`).ended
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^warn got .* 100%s\n$/), ''])
})

test('a console gets each level at its own method', () => {
  const calls: string[] = []
  const method = (name: string) => (text: string) => calls.push(`${name} ${text.at(-1)}`)
  const [debug, info, warn, error] = ['debug', 'info', 'warn', 'error'].map(method)
  const logger = fromConsole({ debug: debug!, info: info!, warn: warn!, error: error! })
  logger.debug('a')
  logger.notice('b')
  logger.warning('c')
  logger.alert('d')
  expect(calls).toEqual(['debug a', 'info b', 'warn c', 'error d'])
})

test.each<[boolean, string, TextHandlerOptions, boolean]>([
  [true, '', {}, true],
  [true, '', { formatter: lineFormatter({ redact: ['a'] }) }, true],
  [true, '1', {}, false],
  [true, '', { formatter: lineFormatter({ colors: false }) }, false],
  [false, '', {}, false],
  [false, '1', { formatter: lineFormatter({ colors: true }) }, true],
])('colour on terminal %s with NO_COLOR=%s: %#', (isTTY, noColor, options, colored) => {
  vi.stubEnv('NO_COLOR', noColor).stubEnv('TERM', 'xterm')
  onTestFinished(() => void vi.unstubAllEnvs())
  const stream = Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY })
  streamHandler(stream, options).handle(record('m'))
  expect(stream.read().includes('\u001B[32mINFO')).toBe(colored)
})

test('a stream that fails is reported once', async () => {
  const onError = vi.fn()
  const stream = new Writable({ write: (_chunk, _encoding, done) => done(new Error('gone')) })
  const handler = streamHandler(stream, { onError })
  handler.handle(record('a'))
  await new Promise((resolve) => stream.on('close', resolve))
  handler.handle(record('b'))
  expect(onError.mock.calls).toEqual([[new Error('gone')]])
})

test("a web stream's rejection is reported", async () => {
  const onError = vi.fn()
  const stream = new WritableStream({ write: () => Promise.reject(new Error('gone')) })
  streamHandler(stream.getWriter(), { onError }).handle(record('a'))
  await expect.poll(() => onError.mock.calls).toEqual([[new Error('gone')]])
})

test('a stream that takes nothing does not fill the memory', () => {
  const onError = vi.fn()
  const stream = new Writable({ write() {}, decodeStrings: false })
  const line = 'x'.repeat(2 ** 20)
  const handler = streamHandler(stream, { onError, formatter: { format: () => line } })
  for (let count = 0; count < 100; count++) handler.handle(record('a'))
  expect(stream.writableLength).toBeLessThan(66 * 2 ** 20)
  expect(onError.mock.calls.join()).toMatch(/^RangeError: .*does not keep up/)
})
