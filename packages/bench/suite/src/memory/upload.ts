// Uploads 1 GiB over loopback, and fails if the server's resident memory rises by 100 MB or the file
// arrives changed. The client is another process. Run: node dist/memory/upload.js
import { fork } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createReadStream, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { type IncomingMessage, request as post } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { getFile, keepFile, uploads } from '@tenon/uploads'
import { peakGrowthMb } from './measure.ts'

const size = 2 ** 30
const allowedGrowthMb = 100

async function send(url: string): Promise<void> {
  const hash = createHash('sha256')
  function* body(): Generator<string | Buffer> {
    yield '--boundary\r\nContent-Disposition: form-data; name="film"; filename="film.bin"\r\n\r\n'
    for (let sent = 0; sent < size; sent += 2 ** 20) {
      const chunk = randomBytes(2 ** 20)
      hash.update(chunk)
      yield chunk
    }
    yield '\r\n--boundary--\r\n'
  }
  const headers = { 'content-type': 'multipart/form-data; boundary=boundary' }
  const upload = post(url, { method: 'POST', headers, agent: false })
  const [[response]] = await Promise.all([once(upload, 'response'), pipeline(body, upload)])
  await once((response as IncomingMessage).resume(), 'end')
  process.send!(hash.digest('hex'))
}

async function receive(directory: string): Promise<void> {
  const app = createApp().use(uploads({ maxFileSize: size, directory }))
  app.post('/', (request) => keepFile(getFile(request, 'film')!, directory))
  const server = await serve(app, { port: 0, host: '127.0.0.1' })
  let sentHash: unknown
  const growth = await peakGrowthMb(() => {
    const client = fork(import.meta.filename, [String(server.url)])
    return once(
      client.on('message', (hash) => (sentHash = hash)),
      'close',
    )
  })
  await server.close()

  const hash = createHash('sha256')
  await pipeline(createReadStream(join(directory, 'film.bin')), hash)
  const isWhole = hash.digest('hex') === sentHash
  const leftOver = readdirSync(directory).length - 1
  console.log(`Peak growth of resident memory: ${growth.toFixed(1)} MB (under ${allowedGrowthMb})`)
  console.log(`The kept file is what was sent: ${isWhole}. Temporary folders left: ${leftOver}`)
  if (growth >= allowedGrowthMb || !isWhole || leftOver > 0) process.exitCode = 1
}

const [url] = process.argv.slice(2)
if (url === undefined) {
  const directory = mkdtempSync(join(tmpdir(), 'bench-upload-'))
  await receive(directory).finally(() => rmSync(directory, { recursive: true }))
} else {
  await send(url)
}
