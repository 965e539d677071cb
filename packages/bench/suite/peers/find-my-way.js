import FindMyWay from 'find-my-way'
import { runLookups } from '../dist/speed/lookups.js'

const router = FindMyWay()
await runLookups(
  (method, pattern) => router.on(method, pattern, () => {}, { pattern }),
  (method, path) => router.find(method, path),
  (found) => ({ pattern: found.store.pattern, params: found.params }),
)
