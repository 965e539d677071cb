// Runs a page's samples in order, each as a process, in the folder that holds the page's files.
import { execFile, spawn } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { transformSync } from 'esbuild'
import { findUnprinted, readExchanges } from './claims.js'

/** @typedef {import('./blocks.js').Block & { file: string }} Sample */

const timeoutMs = 60_000
const sandbox = new URL('sandbox.js', import.meta.url).href
const player = new URL('play-exchanges.js', import.meta.url).href

/** @type {(sample: Sample) => string} */
const programOf = ({ code, file }) => {
  const exchanges = readExchanges(code)
  const ending = [
    exchanges.length > 0 &&
      `await (await import('${player}')).playExchanges(app, ${JSON.stringify(exchanges)})`,
    // A server would keep it running. Tests start only once their file has ended.
    !code.includes("'node:test'") && 'globalThis.setTimeout(() => process.exit(), 20).unref()',
  ].filter(Boolean)
  // Another sample may import this one.
  const source = `${code}\nif (process.env.SAMPLE === '${file}') {\n${ending.join('\n')}\n}`
  return transformSync(source, { loader: 'ts', target: 'node20', format: 'esm' }).code
}

/** @type {(code: string) => Record<string, string>} */
const settingsOf = (code) =>
  Object.fromEntries(
    [...code.matchAll(/process\.env(?:\.|\[')(\w+)(?:'\])?!/g)].map(([, name = '']) => [
      name,
      name.includes('REDIS') ? 'redis://127.0.0.1:6379' : '5e'.repeat(32),
    ]),
  )

/** @type {() => Promise<{ socket: string, stop: () => void }>} */
const startRedis = () =>
  new Promise((resolve, reject) => {
    const cwd = mkdtempSync(join(tmpdir(), 'tenon-samples-'))
    const socket = join(cwd, 'redis.sock')
    const settings = ['--port', '0', '--unixsocket', socket, '--save', '']
    const redis = spawn('redis-server', settings, { cwd })
    redis.on('close', () => rmSync(cwd, { recursive: true }))
    const fail = () => reject(new Error('Cannot start redis-server, which some samples need'))
    redis.on('error', fail).on('exit', fail)
    redis.stdout.on('data', (chunk) => {
      if (/ready to accept/i.test(String(chunk))) resolve({ socket, stop: () => redis.kill() })
    })
  })

/** @type {(file: string) => string} */
const emitted = (file) => file.replace(/\.ts$/, '.js')

/** @type {(sample: Sample, cwd: string, env: NodeJS.ProcessEnv) => Promise<string | undefined>} */
const findFailure = ({ file, code }, cwd, env) =>
  new Promise((resolve) => {
    const options = { cwd, env: { ...env, SAMPLE: file }, timeout: timeoutMs }
    const args = ['--import', sandbox, emitted(file)]
    execFile(process.execPath, args, options, (error, stdout, stderr) => {
      const output = `${stdout}${stderr}`.trim().slice(0, 3000)
      if (error) return resolve(`${error.killed ? 'does not end' : 'fails'}\n${output}`)
      const unprinted = findUnprinted(code, stdout)
      resolve(unprinted && `does not print ${unprinted}\n${output}`)
    })
  })

/**
 * What went wrong, each after the line of its block.
 * @type {(samples: Sample[], folder: string) => Promise<string[]>}
 */
export const runPage = async (samples, folder) => {
  for (const sample of samples) {
    try {
      writeFileSync(join(folder, emitted(sample.file)), programOf(sample))
    } catch (error) {
      return [`${sample.line}: ${String(error)}`]
    }
  }
  const code = samples.map((sample) => sample.code).join('\n')
  const redis = /redis/i.test(code) ? await startRedis() : undefined
  const env = { PATH: process.env['PATH'], SAMPLE_REDIS_SOCKET: redis?.socket, ...settingsOf(code) }
  const failures = []
  for (const sample of samples) {
    const failure = await findFailure(sample, folder, env)
    if (failure !== undefined) failures.push(`${sample.line}: the sample ${failure}`)
  }
  redis?.stop()
  return failures
}
