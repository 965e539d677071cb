import cluster from 'node:cluster'
import type { Server } from '@tenon/adapter-node'
import { errorHandler } from '@tenon/error-handler'
import type { HandlerInterface } from '@tenon/handler-interface'
import { httpCache, type ManagedHttpCache } from '@tenon/http-cache'
import type { ResponseInterface } from '@tenon/message-interface'
import type { OriginChange } from '@tenon/proxy'
import { Metrics } from '../admin/metrics.ts'
import { answerPrimary } from '../admin/worker-link.ts'
import { defineCommand } from '../command.ts'
import { explain, failureLogger as logger, printSparingly } from '../failure-logger.ts'
import { readOrigin, readSize, wholeNumber } from '../read-values.ts'
import { runServer, serverFlags } from '../run-server.ts'
import { print } from '../terminal.ts'
import { cacheFlags, readCacheOptions } from './proxy-cache.ts'
import { checkFolderOrigins } from './proxy-folder.ts'
import { openStore, storeFlags } from './proxy-store.ts'

/** What this cache, the last in `Cache-Status`, says after its name. */
function cacheVerdict({ headers }: ResponseInterface): string | undefined {
  return headers
    .getAll('cache-status')
    .at(-1)
    ?.replace(/^\w+; /, '')
}

function onOriginChange({ origin, isUp, error }: OriginChange): void {
  const news = isUp ? 'answers again' : `has failed (${explain(error)})`
  printSparingly(`${origin} ${isUp}`, `The origin ${origin} ${news}`)
}

/** Error pages, the cache and the proxy, with counting only if someone can ask for it. */
function assemble(
  cache: ManagedHttpCache,
  upstream: HandlerInterface,
  metrics: Metrics | undefined,
): HandlerInterface {
  const errors = errorHandler({ logger })
  const origin = metrics?.timeOrigin(upstream) ?? upstream
  const cached: HandlerInterface = { handle: (request) => cache.process(request, origin) }
  const handler: HandlerInterface = { handle: (request) => errors.process(request, cached) }
  return metrics?.countResponses(handler, cache) ?? handler
}

export const command = defineCommand({
  flags: {
    ...serverFlags,
    'admin-port': {
      value: 'N',
      description: 'Serve /health, /metrics and /purge on this port of 127.0.0.1',
    },
    ...storeFlags,
    ...cacheFlags,
    timeout: { value: 'S', description: "Seconds to wait for the origin's headers; default 60" },
    'tunnel-timeout': { value: 'S', description: 'Seconds a WebSocket may be idle; default 300' },
    'preserve-host': { description: "Send the client's Host to the origin" },
    'trust-forwarded': { description: 'Keep the Forwarded headers of a proxy in front' },
  },

  async run(operands, flags) {
    const origins = operands.map(readOrigin)
    const { timeout = '60', 'admin-port': adminFlag, 'cache-dir': folder } = flags
    const adminPort =
      adminFlag === undefined ? undefined : wholeNumber('--admin-port', adminFlag, 0, 65_535)
    const maxSize = readSize('--cache-size', flags['cache-size'])
    const options = readCacheOptions(flags)
    // Its HTTP client takes longer to load than the rest, and help or a wrong flag needs none.
    const { proxy } = await import('@tenon/proxy')
    const upstream = proxy(origins, {
      headersTimeoutMs: wholeNumber('--timeout', timeout, 0, 86_400) * 1000,
      tunnelTimeoutMs:
        wholeNumber('--tunnel-timeout', flags['tunnel-timeout'] ?? '300', 0, 86_400) * 1000,
      preserveHost: flags['preserve-host'],
      trustForwarded: flags['trust-forwarded'],
      onOriginChange,
    })
    const { store, place, close } = await openStore(flags, {
      maxSize,
      entryLimit: options.entryLimit,
    })
    const cache = httpCache({ ...options, store, logger })
    const metrics = adminPort === undefined ? undefined : new Metrics()
    const hasWorkers = flags.workers !== undefined
    const isWorker = hasWorkers && cluster.isWorker
    let admin: Server | undefined
    let isServing = false

    function onListening(): void {
      isServing = true
      for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (isServing = false))
      if (admin) print(`Admin: ${admin.url}`)
    }

    try {
      if (folder !== undefined && !isWorker) await checkFolderOrigins(folder, origins)
      if (metrics && isWorker) answerPrimary(cache, metrics)
      else if (metrics) {
        const isShared = folder !== undefined || flags.redis !== undefined
        const { serveAdmin } = await import('../admin/admin-server.ts')
        admin = await serveAdmin(adminPort!, {
          cache,
          metrics,
          hasWorkers,
          isShared,
          isServing: () => isServing,
        })
      }
      const handler = assemble(cache, upstream, metrics)
      const title = `Caching ${origins.join(', ')} in ${place},`
      await runServer({ handler, title, logNote: cacheVerdict, onListening }, flags)
    } finally {
      await admin?.close()
      await Promise.all([upstream.close(), close?.()])
    }
  },
})
