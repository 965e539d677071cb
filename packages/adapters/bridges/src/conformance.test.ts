import { middlewareContract } from '@tenon/conformance'
import { adapterContract, fetchApiSkips } from '@tenon/conformance/node'
import compression from 'compression'
import helmet from 'helmet'
import { describe, expect, test } from 'vitest'
import { fromConnect } from './connect.ts'
import { hosts, listen, passing } from './test-support/hosts.ts'

const logger = { error() {} }

function contract(name, wrapped, skip) {
  const serve = async (handler) => {
    const host = hosts[name](logger)
    if (wrapped) host.use(passing)
    host.mount('/', handler)
    return listen(await host.listener())
  }
  return adapterContract(serve, { skip, dispose: (server) => server.close() })
}

const url = 'request: has the URL that was sent, even with a broken escape'
const dots = { [url]: 'A middleware bridge refuses dot segments' }
const fastify = {
  [url]: 'Fastify refuses a broken escape by itself',
  'request: has the method that was sent': 'Fastify knows PROPFIND only after addHttpMethod',
}
const koa = { trailers: 'ctx has no place for trailers' }

const suites = {
  'mounted in Express': contract('Express', false, {}),
  'mounted in Fastify': contract('Fastify', false, fastify),
  'mounted in Koa': contract('Koa', false, koa),
  'mounted in Hono': contract('Hono', false, fetchApiSkips),
  'mounted behind a middleware in Express': contract('Express', true, dots),
  'mounted behind a middleware in Fastify': contract('Fastify', true, fastify),
  'mounted behind a middleware in Koa': contract('Koa', true, { ...koa, ...dots }),
  'mounted behind a middleware in Hono': contract('Hono', true, fetchApiSkips),
  'fromConnect(helmet())': middlewareContract(() => fromConnect(helmet())),
  'fromConnect(compression())': middlewareContract(() => fromConnect(compression())),
}

describe.each(Object.entries(suites))('%s', (_, cases) => {
  for (const { name, run, skipped } of cases) {
    test.skipIf(skipped)(name, () => expect(run()).resolves.toBeUndefined())
  }
})
