export type { ProxyOptions } from './options.ts'
export { proxy, type ProxyHandler } from './proxy.ts'
