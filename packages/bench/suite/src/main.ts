import { execFileSync, spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { reportFootprint, reportGrowth } from './growth/report.ts'
import { here } from './speed/processes.ts'
import { reportSpeed } from './speed/reports.ts'
import { asset } from './speed/shared.ts'
import { type Rival, workloads } from './speed/workloads.ts'
import { reportTypes } from './types/report.ts'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    against: { type: 'string' },
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '1' },
    'warm-up': { type: 'string', default: '8' },
    connections: { type: 'string', default: '32' },
    sessions: { type: 'string', default: '5000' },
    chart: { type: 'string' },
  },
})

function refuse(message: string): never {
  console.error(message)
  process.exit(2)
}

function count(flag: keyof typeof values, max = 60): number {
  const value = Number(values[flag])
  return Number.isInteger(value) && value >= 1 && value <= max
    ? value
    : refuse(`--${flag} takes 1 to ${max}`)
}

function installPeers(): void {
  const { dependencies } = JSON.parse(readFileSync(here('peers/package.json'), 'utf8')) as {
    dependencies: object
  }
  if (Object.keys(dependencies).every((name) => existsSync(here(`peers/node_modules/${name}`))))
    return
  execFileSync('npm', ['ci'], { cwd: here('peers'), stdio: 'inherit' })
}

function reportMemory(): void {
  for (const file of readdirSync(here('dist/memory')).filter((name) =>
    /(?<!measure)\.js$/.test(name),
  )) {
    console.log(`\n${file.replace('.js', '')}:`)
    execFileSync(process.execPath, ['--expose-gc', here(`dist/memory/${file}`)], {
      stdio: 'inherit',
    })
  }
}

const named = (values.only?.split(',') ?? workloads.map(({ name }) => name)).map(
  (name) =>
    workloads.find((workload) => workload.name === name) ??
    refuse(`--only takes ${workloads.map((each) => each.name).join(', ')}`),
)
const isWanted = ({ title }: Rival): boolean =>
  values.against?.toLowerCase().split(',').includes(title.toLowerCase()) ?? true
const chosen = named
  .map((workload) => ({ ...workload, rivals: workload.rivals.filter(isWanted) }))
  .filter(({ rivals }) => rivals.length > 0)
if (chosen.length === 0) {
  const titles = new Set(named.flatMap(({ rivals }) => rivals.map(({ title }) => title)))
  refuse(`--against takes ${[...titles].join(', ')}`)
}
const folder = mkdtempSync(join(tmpdir(), 'tenon-bench-'))
process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
const method = {
  rounds: count('rounds'),
  seconds: count('seconds'),
  warmUpSeconds: count('warm-up'),
  sessions: count('sessions', 100_000),
  connections: count('connections', 1000),
  folder,
}

const parts: Record<string, () => unknown> = {
  speed: () => reportSpeed(chosen, method, values.chart),
  growth: () => reportGrowth(method),
  footprint: () => reportFootprint(method),
  memory: reportMemory,
  'fan-out': () =>
    execFileSync(process.execPath, [here('dist/sockets/fan-out.js')], { stdio: 'inherit' }),
  types: () => reportTypes(method),
  echo: () => execFileSync(process.execPath, [here('dist/sockets/echo.js')], { stdio: 'inherit' }),
}
const steps = (positionals.length > 0 ? positionals : ['speed']).map(
  (name) =>
    parts[name] ??
    refuse(`There is no part "${name}"; choose from ${Object.keys(parts).join(', ')}`),
)

const missing = ['taskset', 'wrk', 'nginx', 'redis-server'].filter(
  (program) => spawnSync(program, ['-v']).error,
)
if (missing.length > 0 || availableParallelism() < 2) {
  refuse(
    'The benchmarks need Linux, two cores, wrk, nginx and Redis; on Debian, run "apt-get install wrk nginx-light redis-server"',
  )
}
const isTenonAlone = chosen.every(({ rivals }) =>
  rivals.every(({ name }) => name.startsWith('tenon')),
)
if (!(isTenonAlone && positionals.length === 0)) installPeers()
writeFileSync(join(folder, 'asset.js'), asset)

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`)
for (const step of steps) await step()
