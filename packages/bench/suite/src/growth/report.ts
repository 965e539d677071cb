import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { scriptCommand } from '../speed/commands.ts'
import { route } from '../speed/exchanges.ts'
import { median, type Method, warmUp } from '../speed/method.ts'
import {
  firstLine,
  here,
  peakMemoryMb,
  resultOf,
  serverCore,
  spawnOn,
  stop,
} from '../speed/processes.ts'
import { heading, row } from '../speed/reports.ts'
import { startServer } from '../speed/servers.ts'

type Figures = Record<string, number>

function typeCheck(size: number): Figures {
  // Inside the package, so that its imports resolve.
  const folder = here('var/typed-routes')
  mkdirSync(folder, { recursive: true })
  const routes = Array.from(
    { length: size },
    (_, index) => `app.get('/r${index}/:id/:tab?', (_, { id }) => ({ id }))`,
  )
  writeFileSync(
    join(folder, 'app.ts'),
    `import { createApp } from '@tenon/app'\nconst app = createApp()\n${routes.join('\n')}`,
  )
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --diagnostics app.ts'.split(
      ' ',
    )
  const output = execFileSync(process.execPath, [tsc, ...flags], { cwd: folder, encoding: 'utf8' })
  rmSync(folder, { recursive: true })
  return { 'type check (ms)': Number(/Check time:\s*([\d.]+)/.exec(output)?.[1]) * 1000 }
}

export async function reportGrowth(method: Method): Promise<void> {
  const inProcess =
    (name: string, script = 'cases') =>
    (size: number) =>
      resultOf<Figures>(serverCore, [
        process.execPath,
        here(`dist/growth/${script}.js`),
        name,
        String(size),
        join(method.folder, `${name}-${size}`),
      ])
  const connections = async (size: number): Promise<Figures> => {
    const workload = { name: 'route', exchange: route, connections: size }
    const server = await startServer('tenon', workload, method)
    await warmUp(server, method)
    const { busy, perSecond } = await server.run(3)
    const memoryMb = peakMemoryMb(server.child)
    await server.finish()
    return { 'a request (µs)': (busy / perSecond) * 1e6, 'peak memory (MB)': memoryMb }
  }
  const cases: [
    name: string,
    usual: number,
    measure?: (size: number) => Figures | Promise<Figures>,
  ][] = [
    ['routes', 1000],
    ['typed routes', 100, typeCheck],
    ['memory cache entries', 10_000],
    ['file cache entries', 10_000],
    ['entries, purging in memory', 10_000, inProcess('memory', 'purges')],
    ['entries, purging on disk', 10_000, inProcess('file', 'purges')],
    ['entries, purging in Redis', 10_000, inProcess('Redis', 'purges')],
    ['static files', 10_000],
    ['static rules', 200],
    ['connections', 100, connections],
  ]
  heading('usual size', 'CPU time or memory of', 'at that size', 'at ten times it')
  for (const [name, usual, measure = inProcess(name)] of cases) {
    const [small, large] = [await measure(usual), await measure(usual * 10)]
    const round = (value: number | undefined): string =>
      Number(value?.toPrecision(3)).toLocaleString('en')
    for (const figure of Object.keys(small))
      row(
        `${usual.toLocaleString('en')} ${name}`,
        figure,
        round(small[figure]),
        round(large[figure]),
      )
  }
}

async function startUpMs(command: readonly string[]): Promise<string> {
  const times: number[] = []
  for (let run = 0; run < 9; run++) {
    const start = performance.now()
    const child = spawnOn(serverCore, command)
    await firstLine(child)
    times.push(performance.now() - start)
    await stop(child)
  }
  return `${median(times).toFixed(0)} ms`
}

export async function reportFootprint({ folder }: Method): Promise<void> {
  heading(
    '',
    'Node, until 200 routes listen',
    'a minimal Worker, minified',
    'gzipped',
    'loading that bundle',
  )
  for (const [name, worker] of [
    ['tenon', 'dist/contenders/tenon-worker.js'],
    ['hono', 'peers/workers/hono.js'],
  ] as const) {
    const bundle = join(folder, `${name}.mjs`)
    execFileSync(here('peers/node_modules/.bin/esbuild'), [
      here(worker),
      '--bundle',
      '--minify',
      '--format=esm',
      '--log-level=error',
      `--outfile=${bundle}`,
    ])
    const code = readFileSync(bundle)
    const timeImport =
      'const start = performance.now(); import(process.argv[1]).then(() => console.log(performance.now() - start))'
    const loads: number[] = []
    for (let run = 0; run < 9; run++)
      loads.push(await resultOf(serverCore, [process.execPath, '-e', timeImport, bundle]))
    const kilobytes = (bytes: Uint8Array): string => `${(bytes.length / 1000).toFixed(1)} KB`
    row(
      name,
      await startUpMs(scriptCommand(name, 'route', folder)),
      kilobytes(code),
      kilobytes(gzipSync(code)),
      `${median(loads).toFixed(1)} ms`,
    )
  }
}
