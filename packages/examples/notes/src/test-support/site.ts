import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { createLogger, memoryHandler } from '@tenon/logger'
import { onTestFinished } from 'vitest'
import { createSite } from '../site.ts'
import { openStorage } from '../storage.ts'

export async function testSite(options) {
  const attachments = mkdtempSync(join(tmpdir(), 'tenon-notes-'))
  onTestFinished(() => rmSync(attachments, { recursive: true }))
  const log = memoryHandler()
  const logger = createLogger({ handlers: [fingersCrossed(log)] })
  const site = await createSite({
    logger,
    storage: await openStorage(),
    secret: 's'.repeat(32),
    attachments,
    ...options,
  })
  return { site, log, attachments }
}
