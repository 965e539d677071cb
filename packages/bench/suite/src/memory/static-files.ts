// A 2 GB file to 20 slow clients. They run in another process, so that only the server is measured.
// Run: node dist/memory/static-files.js
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { get, type IncomingMessage } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { serve } from '@tenon/adapter-node'
import { staticServer } from '@tenon/static-server'
import { peakGrowthMb } from './measure.ts'

const fileSize = 2 ** 31
const clients = 20
const bytesPerClient = 100e6
const bytesPerMs = 5000
const barMb = 100

async function downloadSlowly(url: string): Promise<void> {
  const [response] = (await once(get(url), 'response')) as [IncomingMessage]
  if (response.headers['content-length'] !== String(fileSize)) throw new Error('Not the file')
  let received = 0
  for await (const chunk of response as AsyncIterable<Buffer>) {
    received += chunk.length
    if (received >= bytesPerClient) return
    await sleep(chunk.length / bytesPerMs)
  }
  throw new Error(`The download ended after ${received} bytes`)
}

async function measure(root: string): Promise<void> {
  writeFileSync(join(root, 'film.mp4'), '')
  truncateSync(join(root, 'film.mp4'), fileSize)
  const server = await serve(staticServer({ root }), { port: 0 })
  const growth = await peakGrowthMb(async () => {
    const child = fork(fileURLToPath(import.meta.url), [`${server.url}/film.mp4`])
    const [code] = await once(child, 'exit')
    if (code !== 0) throw new Error('The clients failed')
  })
  await server.close()
  const load = `${clients} clients, each taking ${bytesPerClient / 1e6} MB of a sparse 2 GB file`
  console.log(`${load}: the server grew by ${growth.toFixed(1)} MB (bar: under ${barMb})`)
  if (growth >= barMb) process.exitCode = 1
}

const [url] = process.argv.slice(2)
if (url === undefined) {
  const root = mkdtempSync(join(tmpdir(), 'tenon-bench-'))
  await measure(root).finally(() => rmSync(root, { recursive: true }))
} else {
  await Promise.all(Array.from({ length: clients }, () => downloadSlowly(url)))
}
