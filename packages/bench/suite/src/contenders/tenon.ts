import { serve } from '@tenon/adapter-node'
import { createResponse } from '@tenon/message'
import { asset, folder, workload } from '../speed/shared.ts'
import { app } from './tenon-app.ts'

if (workload === 'static') {
  const { staticServer } = await import('@tenon/static-server')
  app.fallback(staticServer({ root: folder }))
} else if (workload === 'cache') {
  const { httpCache } = await import('@tenon/http-cache')
  const headers = { 'Content-Type': 'text/javascript', 'Cache-Control': 'max-age=3600' }
  let misses = 0
  // A second miss fails, so that every response that counts is a hit.
  const origin = () => createResponse(asset, { headers, status: misses++ === 0 ? 200 : 500 })
  app.use(httpCache()).get('/asset.js', origin)
}
console.log((await serve(app, { port: 0 })).url)
