import { expect, onTestFinished, test } from 'vitest'
import { html } from './index.ts'

test('promises in a template are refused, and none of them rejects unhandled', async () => {
  const unhandled = []
  const note = (reason) => unhandled.push(reason)
  process.on('unhandledRejection', note)
  onTestFinished(() => void process.off('unhandledRejection', note))
  const failing = () => Promise.reject(new Error('late'))
  expect(() => html`${failing()}${[[failing()]]}${failing()}`).toThrow('await it first')
  await new Promise((resolve) => setImmediate(resolve))
  expect(unhandled).toEqual([])
})
