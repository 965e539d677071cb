import { serve } from '@tenon/adapter-node'
import app from './app.ts'

const server = await serve(app, { port: Number(process.env['PORT'] || 3000) })
console.log(`The shop is at ${server.url}`)

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => void server.close().then(() => app.stop()))
}
