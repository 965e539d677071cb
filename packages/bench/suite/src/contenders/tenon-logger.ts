import { join } from 'node:path'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { createLogger } from '@tenon/logger'
import { fileHandler } from '@tenon/logger/file'
import { runLoop } from '../speed/loop.ts'
import { folder, workload } from '../speed/shared.ts'

const file = fileHandler(join(folder, 'tenon.log'))
const logger = createLogger({ handlers: [workload === 'log-lines' ? file : fingersCrossed(file)] })

await runLoop(
  workload === 'log-lines'
    ? (id) => logger.info('order served', { id, status: 200, path: '/orders/42' })
    : (id) => {
        const scope = logger.scope({ requestId: id })
        for (let step = 0; step < 10; step++)
          scope.debug('loading the order', { step, order: 'A-42' })
        scope.close()
      },
)
