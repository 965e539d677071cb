import { createRouter } from '@tenon/router'
import { runLookups } from '../speed/lookups.ts'

const router = createRouter()
await runLookups(
  (method, pattern) => router.match(method, pattern, () => ''),
  (method, path) => router.find(method, path),
  (found) => found,
)
