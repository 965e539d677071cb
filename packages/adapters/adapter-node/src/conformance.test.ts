import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { adapterContract } from '@tenon/conformance/node'
import type { LoggerInterface } from '@tenon/logger-interface'
import { describe, expect, test } from 'vitest'
import { serve, toNodeListener } from './index.ts'

const logger = new Proxy({} as LoggerInterface, { get: () => () => {} })

const suites = {
  serve: adapterContract((handler) => serve(handler, { port: 0, logger }), {
    dispose: (server) => server.close({ graceMs: 0 }),
  }),
  toNodeListener: adapterContract(
    async (handler) => {
      const server = createServer(toNodeListener(handler, { logger })).listen(0, '127.0.0.1')
      await once(server, 'listening')
      return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
    },
    { dispose: ({ server }) => server.close().closeAllConnections() },
  ),
}

describe.each(Object.entries(suites))('%s', (_, cases) => {
  for (const { name, run } of cases) test(name, () => expect(run()).resolves.toBeUndefined())
})
