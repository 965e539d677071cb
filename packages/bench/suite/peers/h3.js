import { H3, serve } from 'h3'
import { layerHeaders, routePatterns, workload } from '../dist/speed/shared.js'

const app = new H3()
if (workload === 'middleware') {
  for (const name of layerHeaders) {
    app.use(async (event, next) => {
      event.res.headers.set(name, 'yes')
      return await next()
    })
  }
}
for (const pattern of routePatterns()) {
  app.get(pattern, (event) => ({ id: event.context.params.id, name: 'Tenon' }))
}
app.post('/echo', (event) => event.req.json())
const server = await serve(app, { port: 0, hostname: '127.0.0.1', silent: true }).ready()
console.log(server.url.replace(/\/$/, ''))
