import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { LogContext, LogLevel, LogRecord } from '@tenon/logger-interface'
import { onTestFinished } from 'vitest'

export function record(
  message: string,
  context: LogContext = {},
  level: LogLevel = 'info',
): LogRecord {
  return { level, message, context, channel: 'app', time: Date.UTC(2026, 0, 2, 3, 4, 5, 6) }
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-logger-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** Starts a program that has the built package as `tenon`, and `fileHandler`. */
export function start(program: string) {
  const imports =
    "import * as tenon from '@tenon/logger'; import { fileHandler } from '@tenon/logger/file';"
  const child = spawn(process.execPath, ['--input-type=module', '-e', imports + program], {
    cwd: import.meta.dirname,
  })
  onTestFinished(() => void child.kill())
  let stdout = ''
  let stderr = ''
  child.stdout.setEncoding('utf8').on('data', (text: string) => (stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text: string) => (stderr += text))
  return { child, ended: once(child, 'close').then(([code]) => ({ code, stdout, stderr })) }
}
