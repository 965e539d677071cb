import { loggerContract, middlewareContract, scopedLoggerContract } from '@tenon/conformance'
import { createLogger } from '@tenon/logger'
import { createPipeline } from '@tenon/pipeline'
import { describe, expect, test } from 'vitest'
import { openScope } from './forwarding-logger.ts'
import { requestLog } from './index.ts'
import { createAmbientLogger } from './node.ts'

const silent = createLogger({ handlers: [] })

describe.each(
  Object.entries({
    requestLog: middlewareContract(() => requestLog(silent)),
    'the ambient middleware': middlewareContract(() =>
      createPipeline().use(requestLog(silent)).use(createAmbientLogger(silent).middleware),
    ),
    'the ambient logger': scopedLoggerContract((output) =>
      createAmbientLogger(createLogger({ handlers: [output], onError() {} })),
    ),
    'the scope of a logger that has none': loggerContract((output) =>
      openScope(
        Object.assign(createLogger({ handlers: [output], onError() {} }), { scope: undefined }),
      ),
    ),
  }),
)('%s', (_, cases) => {
  test.each(cases)('$name', ({ run }) => expect(run()).resolves.toBeUndefined())
})
