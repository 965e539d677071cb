import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createApp } from '@tenon/app'
import { createTestClient } from '@tenon/test-client'
import { onTestFinished } from 'vitest'
import { uploads, type UploadsOptions } from '../index.ts'

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'uploads-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** Each entry as `[field, text]` or `[field, name, type, content]`. */
export function describeForm(form: FormData) {
  return Promise.all(
    Array.from(form, async ([field, value]) =>
      typeof value === 'string'
        ? [field, value]
        : [field, value.name, value.type, await value.text()],
    ),
  )
}

/** An app whose `/` echoes the form. */
export function site(options: UploadsOptions = {}) {
  const directory = scratchFolder()
  const app = createApp({ logger: { error() {} } as never }).use(uploads({ ...options, directory }))
  app.post('/', async (request) => describeForm(await request.form()))
  const onDisk = () => readdirSync(directory, { recursive: true })
  return { app, client: createTestClient(app), directory, onDisk }
}

export const multipart = { 'content-type': 'multipart/form-data; boundary=b' }

export const part = (disposition: string, content: string) =>
  `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`
