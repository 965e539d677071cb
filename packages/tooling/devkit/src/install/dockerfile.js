// Follows a Dockerfile with a folder for each stage, so that the check needs no Docker engine.
import assert from 'node:assert/strict'
import { cpSync, mkdirSync, readFileSync, statSync } from 'node:fs'
import { basename, join, matchesGlob, relative } from 'node:path'
import { projectAt } from './project.js'

/** @typedef {{ cwd: string, env: Record<string, string>, command: string[], healthCheck: string[] }} Image */

/** @type {(file: string) => string[]} */
const linesOf = (file) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => /^[^#]/.test(line))

/**
 * Builds under `root`, on this machine's Node, and gives the last stage. An unknown step is an error.
 * @type {(context: string, root: string) => Image}
 */
export const replayDockerfile = (context, root) => {
  const ignored = linesOf(join(context, '.dockerignore'))
  /** @type {(path: string) => boolean} */
  const isSent = (path) => !ignored.some((glob) => matchesGlob(relative(context, path), glob))
  let stage = ''
  /** @type {Image} */
  let image = { cwd: '', env: {}, command: [], healthCheck: [] }

  /** @type {Record<string, (words: string[], rest: string) => unknown>} */
  const steps = {
    FROM([, , name = 'last']) {
      stage = join(root, name)
      image = { cwd: stage, env: {}, command: [], healthCheck: [] }
    },
    WORKDIR: (_, path) => mkdirSync((image.cwd = join(stage, path)), { recursive: true }),
    ENV: (words) =>
      Object.assign(image.env, Object.fromEntries(words.map((word) => word.split('=')))),
    COPY(words) {
      const from = /^--from=(.+)/.exec(words[0] ?? '')?.[1]
      const target = words.at(-1) ?? ''
      for (const name of words.slice(from ? 1 : 0, -1)) {
        const source = join(from ? join(root, from) : context, name)
        const inside = target.endsWith('/') && statSync(source).isFile() ? basename(name) : ''
        const filter = from ? undefined : isSent
        cpSync(source, join(image.cwd, target, inside), {
          recursive: true,
          verbatimSymlinks: true,
          filter,
        })
      }
    },
    RUN(_, script) {
      const variables = Object.entries(image.env).map((pair) => pair.join('='))
      projectAt(image.cwd).run('env', ...variables, 'sh', '-c', script)
    },
    HEALTHCHECK: (_, rest) => (image.healthCheck = JSON.parse(rest.replace('CMD', ''))),
    CMD: (_, rest) => (image.command = JSON.parse(rest)),
    USER() {},
    EXPOSE() {},
  }
  for (const line of linesOf(join(context, 'Dockerfile'))) {
    const [name = '', ...words] = line.split(' ')
    const step = steps[name]
    assert.ok(step, `The replay does not know ${name}`)
    step(words, words.join(' '))
  }
  return image
}
