export { type HttpCache, httpCache } from './http-cache.ts'
export type { HttpCacheOptions } from './options.ts'
