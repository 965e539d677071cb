import { serve } from '@tenon/adapter-node'
import { createSite } from './site.ts'

async function main(): Promise<void> {
  const port = process.env['PORT']?.trim() || '3000'
  if (!/^\d+$/.test(port)) throw new Error(`PORT must be a number from 0 to 65535; got "${port}"`)

  const site = createSite({ isDevelopment: process.env['NODE_ENV'] === 'development' })
  const server = await serve(site, { port: Number(port), host: '127.0.0.1' })
  console.log(`Notes is at ${server.url}`)
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void server.close())
}

main().catch((error: Error) => {
  console.error(error.message)
  process.exitCode = 1
})
