import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { fingersCrossed, type FingersCrossedOptions } from '@tenon/fingers-crossed'
import type { HandlerInterface } from '@tenon/handler-interface'
import { createLogger, memoryHandler } from '@tenon/logger'
import type { LoggerInterface } from '@tenon/logger-interface'
import { createTestClient } from '@tenon/test-client'
import { onTestFinished } from 'vitest'
import { requestLog, type RequestLogOptions } from '../index.ts'

/** An app that logs to memory: everything, or through a buffer with these options. */
export function setUp(options?: RequestLogOptions, buffer?: FingersCrossedOptions) {
  const memory = memoryHandler()
  const logger = createLogger({ handlers: [buffer ? fingersCrossed(memory, buffer) : memory] })
  const app = createApp({ logger }).use(requestLog(logger, options))
  const get = async (path: string, headers?: Record<string, string>) => {
    const response = await createTestClient(app, { logger }).get(path, { headers })
    return { response, text: await response.text() }
  }
  return { app, logger, memory, get }
}

export async function listen(handler: HandlerInterface, logger: LoggerInterface) {
  const server = await serve(handler, { port: 0, host: '127.0.0.1', logger })
  onTestFinished(() => server.close())
  return (path: string, init?: RequestInit) => fetch(new URL(path, server.url), init)
}

export function gate() {
  let open!: () => void
  const opened = new Promise<void>((resolve) => (open = resolve))
  return { open, opened }
}
