import { logHandlerContract } from '@tenon/conformance'
import { memoryHandler } from '@tenon/logger'
import { describe, expect, test } from 'vitest'
import { fingersCrossed, type FingersCrossedOptions } from './index.ts'

describe.each<FingersCrossedOptions>([
  {},
  { activation: 'emergency', stopBuffering: false, bubble: false },
  { passthruLevel: 'info', bufferSize: 3 },
])('with %o', (options) => {
  const cases = logHandlerContract(() => {
    const memory = memoryHandler()
    return { handler: fingersCrossed(memory, options), written: () => memory.lines.join('\n') }
  })
  test.each(cases)('$name', ({ run }) => expect(run()).resolves.toBeUndefined())
})
