import { serve, type Server } from '@tenon/adapter-node'
import { startWorkers } from '@tenon/adapter-node/workers'
import type { HandlerInterface } from '@tenon/handler-interface'
import { type LogNote, withAccessLog } from './access-log.ts'
import { type Flags, type FlagValues, UsageError } from './command.ts'
import { wholeNumber } from './read-values.ts'
import { print } from './terminal.ts'

/** The flags of every command that listens. */
export const serverFlags = {
  port: {
    short: 'p',
    value: 'N',
    description: 'The port; default PORT, or 3000. 0 is any free one',
  },
  host: {
    value: 'H',
    description: 'The address; default 127.0.0.1. 0.0.0.0 lets other machines in',
  },
  workers: { value: 'N|auto', description: 'Serve from N processes; auto is one for each core' },
  quiet: { short: 'q', description: 'Print no access log' },
} as const satisfies Flags

export interface Service {
  readonly handler: HandlerInterface
  /** Starts the line that tells the address: `Serving dist` gives `Serving dist at http://…`. */
  readonly title: string
  readonly logNote?: LogNote
}

function choosePort(flag: string | undefined): number {
  if (flag !== undefined) return wholeNumber('--port', flag, 0, 65_535)
  const variable = process.env['PORT']
  return variable ? wholeNumber('PORT', variable, 0, 65_535) : 3000
}

function chooseWorkers(flag: string): number | 'auto' {
  if (flag.toLowerCase() === 'auto') return 'auto'
  if (/^\d+$/.test(flag)) return wholeNumber('--workers', flag, 1, 1024)
  throw new UsageError(`--workers must be a whole number or "auto"; got "${flag}"`)
}

/** Under `npx`, one Ctrl+C arrives twice: from the terminal, and passed on by npm. */
const echoMs = 500

/** The first signal lets requests finish; a later one cuts them off. */
function closeOnSignal(server: Server): Promise<void> {
  return new Promise((resolve, reject) => {
    let firstAt: number | undefined
    const stop = (): void => {
      if (firstAt === undefined) {
        firstAt = performance.now()
        server.close().then(resolve, reject)
        print('Stopping; requests under way may finish')
      } else if (performance.now() - firstAt > echoMs) {
        server.close({ graceMs: 0 }).then(resolve, reject)
      }
    }
    process.on('SIGINT', stop).on('SIGTERM', stop)
  })
}

/** Listens, prints the address, and resolves once a signal has come and the server has drained. */
export async function runServer(
  { handler, title, logNote }: Service,
  flags: FlagValues<typeof serverFlags>,
): Promise<void> {
  const logged = flags.quiet ? handler : withAccessLog(handler, logNote)
  const host = flags.host?.replace(/^\[(.*)\]$/, '$1')
  const port = choosePort(flags.port)
  const listen = (): Promise<Server> => serve(logged, { port, host })
  if (flags.workers !== undefined) {
    const workers = chooseWorkers(flags.workers)
    const { terminalLogger: logger } = await import('./terminal-logger.ts')
    const { url, count, closed } = await startWorkers(listen, { workers, logger })
    print(`${title} at ${url}`)
    print(`Workers: ${count}. To restart them: kill -HUP ${process.pid}`)
    return closed
  }
  const server = await listen()
  const closed = closeOnSignal(server)
  print(`${title} at ${server.url}`)
  await closed
}
