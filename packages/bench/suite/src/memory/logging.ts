// Sends a million requests over loopback to an app that logs under fingers-crossed, and fails if the
// memory that it retains grows. Run: node --expose-gc dist/memory/logging.js
import { once } from 'node:events'
import { connect } from 'node:net'
import { serve } from '@tenon/adapter-node'
import { createApp } from '@tenon/app'
import { fingersCrossed } from '@tenon/fingers-crossed'
import { createLogger, jsonFormatter, streamHandler } from '@tenon/logger'
import { getLogger, requestLog } from '@tenon/request-log'
import { retainedMb } from './measure.ts'

const rounds = 10
const requestsPerRound = 100_000
const requestsPerConnection = 100
const connections = 10
const failEvery = 1000
const debugLines = 10
const allowedGrowthMb = 2

let written = 0
const output = streamHandler({ write: () => written++ }, { formatter: jsonFormatter() })
const logger = createLogger({ handlers: [fingersCrossed(output, { activation: 'error' })] })
const app = createApp({ logger }).use(requestLog(logger))
app.get('/orders/:id', (request, { id }) => {
  const log = getLogger(request)
  for (let step = 0; step < debugLines; step++) log.debug('step {step}', { step, order: { id } })
  // This buffer belongs to no request and is never closed, so only its size bounds it.
  logger.debug('served {id}', { id })
  if (Number(id) % failEvery === 0) throw new Error(`Order ${id} fails on purpose`)
  return { id }
})
const server = await serve(app, { port: 0, host: '127.0.0.1' })

let sent = 0
async function sendUpTo(total: number): Promise<void> {
  while (sent < total) {
    const requests = Array.from({ length: requestsPerConnection }, (_, index) => {
      const connection = index === requestsPerConnection - 1 ? 'close' : 'keep-alive'
      return `GET /orders/${++sent} HTTP/1.1\r\nHost: localhost\r\nConnection: ${connection}\r\n\r\n`
    })
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').resume()
    socket.write(requests.join(''))
    await once(socket, 'close')
  }
}

const retained: number[] = []
for (let round = 1; round <= rounds; round++) {
  await Promise.all(Array.from({ length: connections }, () => sendUpTo(round * requestsPerRound)))
  retained.push(retainedMb())
  console.log(`${sent} requests: ${retained.at(-1)!.toFixed(2)} MB retained`)
}
await server.close()

const growth = Math.max(...retained) - retained[0]!
// A failure writes its debug lines, the error and the access record.
const expected = (sent / failEvery) * (debugLines + 2)
console.log(`Growth after the first round: ${growth.toFixed(2)} MB (at most ${allowedGrowthMb})`)
console.log(`Records written: ${written} (must be ${expected})`)
if (growth > allowedGrowthMb || written !== expected) process.exitCode = 1
