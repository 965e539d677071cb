import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { createLogger, memoryHandler } from '@tenon/logger'
import { stream } from '@tenon/message'
import { createRouter } from '@tenon/router'
import { expect, onTestFinished, test } from 'vitest'
import { requestLog } from './index.ts'

test.each([
  ['a body that fails before it begins', '/broken', { status: 500, route: '/broken' }],
  ['a request that a mount passed back', '/mounted/none', { status: 404, route: undefined }],
])('the access record of %s tells what the client got', async (_, path, expected) => {
  const log = memoryHandler()
  const app = createApp()
    .use(requestLog(createLogger({ handlers: [log] })))
    .get('/broken', () =>
      stream(new ReadableStream({ pull: (source) => source.error(new Error('x')) })),
    )
    .mount('/mounted', createRouter())
  const server = await serve(app, { port: 0 })
  onTestFinished(() => server.close())
  expect((await fetch(server.url + path)).status).toBe(expected.status)
  await expect.poll(() => log.records.at(-1)?.context).toMatchObject(expected)
})
