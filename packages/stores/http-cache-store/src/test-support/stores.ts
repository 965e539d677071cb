import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createRequest } from '@tenon/message'
import { readBody } from '@tenon/message/middleware'
import { onTestFinished } from 'vitest'
import { fileStore } from '../file.ts'

export const get = (url, headers = {}) => createRequest(url, { headers })

export async function bodyAt(store, url, headers = {}) {
  const entry = await store.lookup(get(url, headers))
  return entry && Buffer.from(await readBody(entry.response.body)).toString()
}

export function newFolder() {
  const root = mkdtempSync(join(tmpdir(), 'tenon-cache-'))
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }))
  return root
}

export function newFileStore(options = {}, root = newFolder()) {
  const store = fileStore(root, options)
  onTestFinished(() => store.cleanup())
  return { store, root }
}

export function filesIn(root, part = '') {
  return readdirSync(join(root, 'v1', part), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
}

/** Runs code in a process of its own, with a `store` on the folder. It uses the built package. */
export function inProcess(root, code, shellSetup = '') {
  const script = `
    import { fileStore } from '@tenon/http-cache-store/file'
    import { createRequest, stream, text } from '@tenon/message'
    const store = fileStore(${JSON.stringify(root)}, { lockLeaseMs: 600_000 })
    ${code}`
  const command = `${shellSetup}\nexec "$0" --input-type=module -e "$1"`
  const child = spawn('sh', ['-c', command, process.execPath, script], {
    cwd: import.meta.dirname,
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  let output = ''
  child.stdout.on('data', (chunk) => (output += chunk))
  const ended = once(child, 'close').then(([status]) => ({ status, output }))
  const kill = () => (child.kill('SIGKILL'), ended)
  onTestFinished(async () => {
    await kill()
  })
  /** Sends a line, and waits for output. */
  const ask = (line) => (child.stdin.write(`${line}\n`), once(child.stdout, 'data'))
  return { ended, kill, ask, output: () => output }
}
