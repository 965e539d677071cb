export { startWorkers, type Workers, type WorkersOptions } from './workers/start-workers.ts'
