// Uses a project that "tenon new" has written, as its README says to.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { on, once } from 'node:events'
import { readFileSync, renameSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { text } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { installNodes } from './checks.js'
import { replayDockerfile } from './dockerfile.js'
import { projectAt, withProject } from './project.js'

/** @typedef {import('./project.js').Project} Project */

/**
 * Has this `tenon` write a project, then moves that, installs it and runs its tests.
 * @type {(command: string[], use?: (app: Project) => Promise<void>) => Promise<void>}
 */
export const withNewProject = ([program = '', ...args], use) =>
  withProject(async (outer) => {
    outer.run(program, ...args, 'new', 'Мой App')
    const app = projectAt(join(outer.folder, 'Moved App é'))
    renameSync(join(outer.folder, 'Мой App'), app.folder)
    app.install()
    assert.doesNotMatch(
      readFileSync(join(app.folder, 'package-lock.json'), 'utf8'),
      /"resolved": "(?!file:vendor\/)/,
    )
    assert.match(app.run('npm', 'test'), /pass 3/)
    await use?.(app)
  })

/**
 * @typedef {object} Running
 * @property {(pattern: RegExp) => Promise<string[]>} linesUntil The lines not yet read, up to one that matches.
 * @property {() => Promise<string>} nextUrl
 * @property {(signal: NodeJS.Signals) => Promise<number | null>} stop Gives the exit code. SIGINT goes to every process, as from a terminal.
 */

/** @type {(cwd: string, command: string[], env: object, use: (running: Running) => Promise<void>) => Promise<void>} */
const whileRunning = async (cwd, [program = '', ...args], env, use) => {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env, HOST: '127.0.0.1', PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
    detached: true,
  })
  const signal = AbortSignal.timeout(60_000)
  const lines = on(createInterface({ input: child.stdout }), 'line', { signal })
  /** @type {Running['linesUntil']} */
  const linesUntil = async (pattern) => {
    const read = []
    do read.push(String((await lines.next()).value[0]))
    while (!pattern.test(read.at(-1) ?? ''))
    return read
  }
  try {
    await use({
      linesUntil,
      nextUrl: async () =>
        /http:\S+/.exec((await linesUntil(/^Listening/)).at(-1) ?? '')?.[0] ?? '',
      async stop(name) {
        process.kill(Number(child.pid) * (name === 'SIGINT' ? -1 : 1), name)
        return (await once(child, 'close', { signal }))[0]
      },
    })
  } finally {
    if (child.stdout.readable) process.kill(-Number(child.pid), 'SIGKILL')
  }
}

/** @type {(url: string) => Promise<void>} */
const checkPages = async (url) => {
  assert.deepEqual(await (await fetch(`${url}/health`)).json(), { status: 'ok' })
  const { info, paths } = await (await fetch(`${url}/openapi.json`)).json()
  assert.deepEqual([info.title, ...Object.keys(paths)], ['Мой App', '/notes', '/notes/{id}'])
  assert.match(await (await fetch(url)).text(), /swagger-ui-bundle/)
  assert.match(
    await (await fetch(`${url}/docs?file=swagger-ui-bundle.js`)).text(),
    /SwaggerUIBundle/,
  )
}

/** @type {(url: string, running: Running) => Promise<void>} A request that is under way at SIGTERM gets its answer. */
const checkShutdown = async (url, { stop }) => {
  const headers = { 'Content-Type': 'application/json', Expect: '100-continue' }
  const slow = request(`${url}/notes`, { method: 'POST', headers, agent: false })
  await once(slow, 'continue')
  const stopped = stop('SIGTERM')
  const isListening = () => fetch(`${url}/health`).then(Boolean, () => false)
  while (await isListening()) await setTimeout(10)
  const [response] = await once(slow.end('{"title":"Last"}'), 'response')
  assert.equal(await text(response), '{"title":"Last","id":1}')
  assert.equal(await stopped, 0)
}

/** @type {(app: Project) => Promise<void>} Reloading, the log, a wrong setting, shutdown and the image. */
export const checkNewProject = async (app) => {
  const notes = join(app.folder, 'src/notes.ts')
  await whileRunning(app.folder, ['npm', 'run', 'dev'], {}, async ({ nextUrl, stop }) => {
    await checkPages(await nextUrl())
    const fault = "if (note.title === 'Fail') throw new Error('No disk'); notes.set("
    writeFileSync(
      notes,
      readFileSync(notes, 'utf8')
        .replace('There is no note', 'Edited')
        .replace('notes.set(', fault),
    )
    assert.equal((await (await fetch(`${await nextUrl()}/notes/7`)).json()).detail, 'Edited 7')
    await stop('SIGINT')
  })

  app.run('npm', 'run', 'build')
  await whileRunning(app.folder, ['npm', 'start'], {}, async ({ nextUrl, linesUntil, stop }) => {
    const url = await nextUrl()
    const headers = { 'Content-Type': 'application/json' }
    for (const title of ['Fine', 'Fail']) {
      await fetch(`${url}/notes`, { method: 'POST', headers, body: JSON.stringify({ title }) })
    }
    const log = (await linesUntil(/POST \/notes 500/)).join('\n')
    assert.deepEqual(log.match(/Saving note \d/g), ['Saving note 2'])
    assert.match(log, /No disk[^]*src\/notes\.ts/)
    assert.equal(await stop('SIGTERM'), 0)
  })

  app.write('.env', '\uFEFFPORT=eighty\r\n')
  assert.throws(
    () => app.run('env', '-u', 'PORT', process.execPath, 'dist/main.js'),
    /settings are wrong[^]*PORT/,
  )

  await withProject(async ({ folder }) => {
    const { cwd, env, command, healthCheck } = replayDockerfile(app.folder, folder)
    assert.equal(env['HOST'], '0.0.0.0')
    assert.equal(command[0], 'node')
    for (const node of installNodes()) {
      await whileRunning(cwd, [node, ...command.slice(1)], env, async (running) => {
        const url = await running.nextUrl()
        const check = () =>
          app.run('env', `PORT=${new URL(url).port}`, node, ...healthCheck.slice(1))
        check()
        await checkPages(url)
        await checkShutdown(url, running)
        assert.throws(check)
      })
    }
  })
}
