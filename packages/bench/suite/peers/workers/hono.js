import { Hono } from 'hono'

export default new Hono().get('/users/:id', (context) =>
  context.json({ id: context.req.param('id') }),
)
