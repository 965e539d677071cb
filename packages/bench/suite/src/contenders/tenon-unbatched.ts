// Tenon has no switch for batching, so this replaces the module that does it.
import { register } from 'node:module'

const source = `
  export const atEndOfTurn = (task) => task()
  export function runOverdueTasks() {}
  export function writeBeforeDestroy() {}`
const hooks = `
  export const load = (url, context, next) =>
    url.endsWith('/adapter-node/dist/turn.js')
      ? { format: 'module', source: ${JSON.stringify(`${source}\nglobalThis.isUnbatched = true`)}, shortCircuit: true }
      : next(url, context)`
register(`data:text/javascript,${encodeURIComponent(hooks)}`)

await import('@tenon/adapter-node')
if (!('isUnbatched' in globalThis)) throw new Error('The module that batches has moved')
await import('./tenon.ts')
