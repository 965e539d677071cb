import { Hono } from 'hono'
import { layerHeaders, routePatterns, workload } from '../dist/speed/shared.js'

export const app = new Hono()
if (workload === 'middleware') {
  for (const name of layerHeaders) {
    app.use(async (context, next) => {
      // Before `next`, which is the faster of the two ways that its docs show.
      context.header(name, 'yes')
      await next()
    })
  }
}
for (const pattern of routePatterns()) {
  app.get(pattern, (context) => context.json({ id: context.req.param('id'), name: 'Tenon' }))
}
app.post('/echo', async (context) => context.json(await context.req.json()))
