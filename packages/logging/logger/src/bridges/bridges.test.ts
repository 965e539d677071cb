import { Writable } from 'node:stream'
import pino from 'pino'
import { expect, test } from 'vitest'
import winston from 'winston'
import { fromPino, fromWinston, logLevels, pinoHandler } from '../index.ts'
import { record } from '../test-support/helpers.ts'

function jsonSink() {
  const lines: Record<string, unknown>[] = []
  const stream = new Writable({
    write(chunk, _encoding, done) {
      lines.push(JSON.parse(String(chunk)))
      done()
    },
  })
  return { lines, stream }
}

test('pino gets each level at its nearest, and the exact one beside it', () => {
  const { lines, stream } = jsonSink()
  const logger = fromPino(pino({ level: 'debug' }, stream))
  for (const level of logLevels) logger.log(level, 'm')
  expect(lines.map(({ level }) => level)).toEqual([20, 30, 30, 40, 50, 60, 60, 60])
  expect(lines.map(({ severity }) => severity)).toEqual(logLevels)
})

test("pino's own level counts, even when it changes", () => {
  const target = pino(jsonSink().stream)
  const logger = fromPino(target)
  expect(logger.isHandling('debug')).toBe(false)
  target.level = 'debug'
  expect(logger.isHandling('debug')).toBe(true)
})

test('pino gets a filled message, an err, no secret, and no field that poses as its own', () => {
  const { lines, stream } = jsonSink()
  const error = new TypeError('outer', { cause: new Error('inner') })
  const context = { id: 7, error, level: 'high', msg: 'mine', user: { password: 'x', pin: 1 } }
  fromPino(pino(stream), { redact: ['pin'] }).error('100%s of {id}', context)
  expect(lines).toMatchObject([
    {
      level: 50,
      msg: '100%s of 7',
      channel: 'app',
      'context.level': 'high',
      'context.msg': 'mine',
      user: { password: '[redacted]', pin: '[redacted]' },
      err: { type: 'TypeError', stack: expect.stringMatching(/outer.*caused by.*inner/s) },
    },
  ])
})

test("an error under pino's own key stays there", () => {
  const { lines, stream } = jsonSink()
  fromPino(pino(stream)).error('m', { err: new RangeError('far') })
  expect(lines).toMatchObject([{ err: { type: 'RangeError', message: 'far' } }])
})

test('a record that was held back says when it was logged', () => {
  const { lines, stream } = jsonSink()
  pinoHandler(pino(stream)).handleBatch([record('m')])
  expect(lines).toMatchObject([{ loggedAt: '2026-01-02T03:04:05.006Z' }])
})

test.each([
  [winston.config.npm.levels, 'debug info info warn error error error error'],
  [winston.config.syslog.levels, 'debug info notice warning error crit alert emerg'],
])('winston gets the levels of its own set: %#', async (levels, expected) => {
  const { lines, stream } = jsonSink()
  const transports = [new winston.transports.Stream({ stream })]
  const logger = fromWinston(winston.createLogger({ levels, level: 'debug', transports }))
  const context = { id: 7, message: 'mine', error: new Error('x') }
  for (const level of logLevels) logger.log(level, 'user {id}', context)
  await expect.poll(() => lines.map(({ level }) => level).join(' ')).toBe(expected)
  expect(lines[0]).toMatchObject({
    message: 'user 7',
    'context.message': 'mine',
    error: { message: 'x' },
  })
})
