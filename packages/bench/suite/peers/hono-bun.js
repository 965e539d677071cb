import { serveOnBun } from '../dist/speed/shared.js'
import { app } from './hono-app.js'

serveOnBun(app.fetch)
