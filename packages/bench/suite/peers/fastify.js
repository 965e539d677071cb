import Fastify from 'fastify'
import { layerHeaders, routePatterns, workload } from '../dist/speed/shared.js'

// With the response schemas that its docs recommend for speed.
const item = { type: 'object', properties: { id: { type: 'string' }, name: { type: 'string' } } }
const app = Fastify()
if (workload === 'middleware') {
  for (const name of layerHeaders) {
    app.addHook('onRequest', async (request, reply) => {
      reply.header(name, 'yes')
    })
  }
}
for (const pattern of routePatterns()) {
  app.get(pattern, { schema: { response: { 200: item } } }, (request, reply) => {
    reply.send({ id: request.params.id, name: 'Tenon' })
  })
}
app.post('/echo', (request, reply) => {
  reply.send(request.body)
})
console.log(await app.listen({ port: 0, host: '127.0.0.1' }))
