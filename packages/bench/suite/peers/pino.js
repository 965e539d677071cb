import { join } from 'node:path'
import pino from 'pino'
import { runLoop } from '../dist/speed/loop.js'
import { folder, workload } from '../dist/speed/shared.js'

// Buffered, as its docs recommend for speed, and written within the process that is measured.
const dest = join(folder, 'pino.log')
const logger = pino(
  { level: 'debug', base: null },
  pino.destination({ dest, sync: true, minLength: 4096 }),
)

await runLoop(
  workload === 'log-lines'
    ? (id) => logger.info({ id, status: 200, path: '/orders/42' }, 'order served')
    : (id) => {
        const child = logger.child({ requestId: id })
        for (let step = 0; step < 10; step++)
          child.debug({ step, order: 'A-42' }, 'loading the order')
      },
)
