export { type AmbientLogger, createAmbientLogger } from './ambient-logger.ts'
