import { createApp } from '@tenon/app'
import { json } from '@tenon/message'
import { layerHeaders, routePatterns, workload } from '../speed/shared.ts'

export const app = createApp()
if (workload === 'middleware') {
  for (const name of layerHeaders) {
    app.use(async (request, next) => (await next.handle(request)).withHeader(name, 'yes'))
  }
}
for (const pattern of routePatterns()) app.get(pattern, (_, { id }) => json({ id, name: 'Tenon' }))
app.post('/echo', async (request) => json(await request.json()))
