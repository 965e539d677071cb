export { type NodeListener, toNodeListener } from './listener.ts'
export type { ListenerOptions, ServeOptions } from './options.ts'
export { serve, type Server } from './serve.ts'
