import { httpCache } from '@tenon/http-cache'
import type { ResponseInterface } from '@tenon/message-interface'
import { proxy } from '@tenon/proxy'
import { defineCommand, UsageError } from '../command.ts'
import { wholeNumber } from '../parse-arguments.ts'
import { runServer, serverFlags } from '../run-server.ts'
import { openStore, storeFlags } from './proxy-store.ts'

/** `8080` and `localhost:8080` mean what they would in a browser's address bar. */
function readOrigin(operand: string): string {
  const address = /^:?\d+$/.test(operand) ? `127.0.0.1:${operand.replace(':', '')}` : operand
  const url = address.includes('://') ? address : `http://${address}`
  if (/^https?:/i.test(url) && URL.canParse(url)) return url
  throw new UsageError(`ORIGIN must be a URL such as http://127.0.0.1:8080; got "${operand}"`)
}

function readSize(flag: string, value: string | undefined): number | undefined {
  if (value === undefined) return undefined
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(value.trim()) ?? []
  const power = unit === '' ? 0 : 'kmgt'.indexOf(unit.toLowerCase()) + 1
  const bytes = Math.floor(Number(amount) * 1024 ** power)
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes
  throw new UsageError(`${flag} must be a size such as 500MB or 2GB; got "${value}"`)
}

/** What this cache, the last in `Cache-Status`, says after its name. */
function cacheVerdict({ headers }: ResponseInterface): string | undefined {
  return headers
    .getAll('cache-status')
    .at(-1)
    ?.replace(/^\w+; /, '')
}

export const command = defineCommand({
  flags: {
    ...serverFlags,
    ...storeFlags,
    'entry-limit': { value: 'SIZE', description: 'The largest body to cache; default 8MB' },
    timeout: { value: 'S', description: "Seconds to wait for the origin's headers; default 60" },
    'preserve-host': { description: "Send the client's Host to the origin" },
    'trust-forwarded': { description: 'Keep the Forwarded headers of a proxy in front' },
    'private-with-cookies': { description: 'Requests with cookies share only public responses' },
  },

  async run([operand = ''], flags) {
    const origin = readOrigin(operand)
    const { timeout = '60' } = flags
    const maxSize = readSize('--cache-size', flags['cache-size'])
    const entryLimit = readSize('--entry-limit', flags['entry-limit'])
    const upstream = proxy(origin, {
      headersTimeoutMs: wholeNumber('--timeout', timeout, 0, 86_400) * 1000,
      preserveHost: flags['preserve-host'],
      trustForwarded: flags['trust-forwarded'],
    })
    const { store, place, close } = await openStore(flags, { maxSize, entryLimit })
    const cache = httpCache({
      store,
      entryLimit,
      privateWithCookies: flags['private-with-cookies'],
    })
    try {
      await runServer(
        {
          handler: { handle: (request) => cache.process(request, upstream) },
          title: `Caching ${origin} in ${place},`,
          logNote: cacheVerdict,
        },
        flags,
      )
    } finally {
      await Promise.all([upstream.close(), close?.()])
    }
  },
})
