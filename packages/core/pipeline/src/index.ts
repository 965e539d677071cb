export { chain } from './chain.ts'
export type { Middleware, PipelineEntry, Placement } from './entry.ts'
export { createPipeline, type Pipeline } from './pipeline.ts'
