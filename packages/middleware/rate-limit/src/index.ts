export type { RateLimitOptions } from './options.ts'
export { rateLimit } from './rate-limit.ts'
