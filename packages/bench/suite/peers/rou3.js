import { addRoute, createRouter, findRoute } from 'rou3'
import { runLookups } from '../dist/speed/lookups.js'

const router = createRouter()
await runLookups(
  (method, pattern) => addRoute(router, method, pattern, pattern),
  (method, path) => findRoute(router, method, path),
  (found) => ({ pattern: found.data, params: found.params }),
)
