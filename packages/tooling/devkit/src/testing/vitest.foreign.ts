// Runs the tests of the router, the adapters and every middleware once more, on the conformance
// kit's second implementation of the messages. What fails only here relies on more than the interfaces.
import { defineConfig } from 'vitest/config'
import { base } from '../../../../../vitest.config.ts'

const order = 'expects an order among header names, which no interface promises'
const parser = "expects choices of @tenon/message's multipart parser that the interface leaves open"
const wording = "expects the wording of @tenon/message's own error"

/** Tests that assert a detail of `@tenon/message` itself, by a part of their name. */
const leftOut: Record<string, string> = {
  'a Latin-1 header is one byte a character': order,
  'a request looks as it does on HTTP/1.1': order,
  'a client that reads only after sending 8 MB': wording,
  "the body limit is the app's": wording,
  "{ cookie: { name: 'a b' } } fails": wording,
  "{ cookie: { sameSite: 'none', secure: false } } fails": wording,
  'the form is that of request.form()': parser,
  'header lines and the target pass untouched': 'expects a query that no URL parser has respelled',
  'text that is not UTF-8 is refused': parser,
}

const literal = (text: string): string => text.replaceAll(/[^\w ]/g, '\\$&')

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: [
      'packages/{middleware/*,adapters/*,core/{pipeline,router},framework/app}/src/**/*.test.ts',
    ],
    // The swap reaches neither the compiler nor another process.
    exclude: ['**/node_modules/**', '**/{types,processes}.test.ts'],
    testNamePattern: new RegExp(`^(?!.*(?:${Object.keys(leftOut).map(literal).join('|')}))`, 's'),
    setupFiles: [
      base.test?.setupFiles ?? [],
      'packages/testing/conformance/src/test-support/swap-messages.ts',
    ].flat(),
  },
})
