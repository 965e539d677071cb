import type { ChildProcess } from 'node:child_process'
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { nginxFiles, nginxProxy } from './nginx.ts'
import { firstLine, freePort, here, listening, serverCore, spawnOn } from './processes.ts'
import type { Services } from './services.ts'

export interface Listener {
  readonly child: ChildProcess
  readonly url: string
}

export function scriptCommand(contender: string, ...args: readonly string[]): string[] {
  const isOwn = contender === 'bare' || contender.startsWith('tenon')
  const file = here(isOwn ? `dist/contenders/${contender}.js` : `peers/${contender}.js`)
  const runtime = contender.endsWith('-bun')
    ? here('peers/node_modules/.bin/bun')
    : process.execPath
  return [runtime, file, ...args]
}

/** The command as users run it. Like its rivals, it writes no access log. */
async function tenonProxy(origin: string, flags: readonly string[]): Promise<Listener> {
  const bin = fileURLToPath(new URL('../bin/tenon.js', import.meta.resolve('@tenon/cli')))
  const port = await freePort()
  const command = [process.execPath, bin, 'proxy', origin, '--quiet', '--port', String(port)]
  const child = spawnOn(serverCore, [...command, ...flags])
  return { child, url: await listening(child, port) }
}

/** Starts the server of this name on the servers' core. */
export async function launch(
  contender: string,
  workload: string,
  folder: string,
  { origin = '', redis = '' }: Pick<Services, 'origin' | 'redis'>,
): Promise<Listener> {
  switch (contender) {
    case 'nginx':
      return nginxFiles(serverCore, folder)
    case 'nginx-proxy':
      return nginxProxy(folder, origin, { caches: false })
    case 'nginx-cache':
      return nginxProxy(folder, origin, { caches: true })
    case 'tenon-proxy':
      return tenonProxy(origin, [])
    case 'tenon-proxy-disk':
      return tenonProxy(origin, ['--cache-dir', mkdtempSync(join(folder, '.cache-'))])
    case 'tenon-proxy-redis':
      return tenonProxy(origin, ['--redis', redis])
    default: {
      const child = spawnOn(serverCore, scriptCommand(contender, workload, folder, redis || origin))
      return { child, url: await firstLine(child) }
    }
  }
}
