import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { median, type Method } from '../speed/method.ts'
import { here } from '../speed/processes.ts'
import { honoProject, type Project, tenonProject } from './projects.ts'

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: 'nodenext',
  types: [],
}
const printCpu = `process.on('exit', () => { const { user, system } = process.cpuUsage(); console.error((user + system) / 1e6) })`
const giveUpSeconds = 75

/** The CPU seconds that `tsc` takes, or why it gave no clean result. */
function compile(project: Project, timeout = 0): Promise<number | string> {
  // There, the project finds both the peers and Tenon's packages.
  const cache = here('peers/node_modules/.cache')
  mkdirSync(cache, { recursive: true })
  const cwd = mkdtempSync(join(cache, 'types-'))
  const files = { ...project, 'tsconfig.json': JSON.stringify({ compilerOptions }) }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text)
  const tsc = here('../../../node_modules/typescript/bin/tsc')
  const command = ['--import', `data:text/javascript,${printCpu}`, tsc]
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      command,
      { cwd, timeout, maxBuffer: 2 ** 28 },
      (error, stdout, stderr) => {
        rmSync(cwd, { recursive: true })
        if (error === null) resolve(Number(stderr))
        else if (error.killed) resolve(`not done after ${timeout / 1000} s`)
        else resolve(`failed: ${(stdout || stderr).trim().split('\n')[0]?.slice(0, 200)}`)
      },
    )
  })
}

async function seconds(project: Project): Promise<number> {
  const result = await compile(project)
  if (typeof result === 'string') throw new Error(`The type check ${result}`)
  return result
}

/** Each compiler has the machine to itself, and the two take turns to go first. */
async function pairedRound(index: number): Promise<{ own: number; hono: number }> {
  const early = index % 2 === 0 ? undefined : await seconds(honoProject(300))
  const own = await seconds(tenonProject(300))
  return { own, hono: early ?? (await seconds(honoProject(300))) }
}

export async function reportTypes({ rounds }: Method): Promise<void> {
  console.log('\nCPU time of tsc, for endpoints with a handler and a client call each:')
  const pairs = []
  for (let index = 0; index < rounds; index++) pairs.push(await pairedRound(index))
  const own = median(pairs.map((pair) => pair.own))
  const hono = median(pairs.map((pair) => pair.hono))
  const ratios = pairs.map((pair) => pair.hono / pair.own)
  console.log(
    `300: Tenon ${own.toFixed(1)} s, Hono ${hono.toFixed(1)} s; ${median(ratios).toFixed(2)} times as fast (bar: 2)`,
    `\n     by round: ${ratios.map((ratio) => ratio.toFixed(2)).join(', ')}`,
  )
  const [large, honoLarge] = await Promise.all([
    seconds(tenonProject(3000)),
    compile(honoProject(3000), giveUpSeconds * 1000),
  ])
  const theirs = typeof honoLarge === 'string' ? honoLarge : `${honoLarge.toFixed(1)} s`
  console.log(
    `3,000: Tenon ${large.toFixed(1)} s, ${(large / own).toFixed(1)} times its 300 (bar: at most 12); Hono ${theirs}`,
  )
}
