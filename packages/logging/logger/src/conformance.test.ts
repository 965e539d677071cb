import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { logHandlerContract, scopedLoggerContract } from '@tenon/conformance'
import pino from 'pino'
import { describe, expect, test } from 'vitest'
import { fileHandler } from './file.ts'
import { consoleHandler, createLogger, memoryHandler, pinoHandler, streamHandler } from './index.ts'
import type { LogHandler } from './index.ts'
import { temporaryFolder } from './test-support/helpers.ts'

const level = 'info'

function writingTo(create: (write: (text: string) => void) => LogHandler) {
  return logHandlerContract(() => {
    let all = ''
    return { handler: create((text) => (all += text)), written: () => all }
  })
}

describe.each(
  Object.entries({
    createLogger: scopedLoggerContract((output) =>
      createLogger({ handlers: [output], onError() {} }),
    ),
    streamHandler: writingTo((write) => streamHandler({ write }, { level })),
    pinoHandler: writingTo((write) => pinoHandler(pino({ level }, { write }))),
    consoleHandler: writingTo((write) =>
      consoleHandler({ level, output: { debug: write, info: write, warn: write, error: write } }),
    ),
    memoryHandler: logHandlerContract(() => {
      const handler = memoryHandler({ level })
      return { handler, written: () => handler.lines.join('\n') }
    }),
    fileHandler: logHandlerContract(() => {
      const path = join(temporaryFolder(), 'app.log')
      return { handler: fileHandler(path, { level }), written: () => readFileSync(path, 'utf8') }
    }),
  }),
)('%s', (_, cases) => {
  test.each(cases)('$name', ({ run }) => expect(run()).resolves.toBeUndefined())
})
