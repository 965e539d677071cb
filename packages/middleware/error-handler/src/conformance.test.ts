import { middlewareContract } from '@tenon/conformance'
import type { LoggerInterface } from '@tenon/logger-interface'
import { expect, test } from 'vitest'
import { errorHandler } from './index.ts'

const logger = new Proxy({} as LoggerInterface, { get: () => () => {} })

for (const { name, run } of middlewareContract(() => errorHandler({ logger }))) {
  test(name, () => expect(run()).resolves.toBeUndefined())
}
