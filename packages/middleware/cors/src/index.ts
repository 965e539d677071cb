export { cors } from './cors.ts'
export type { CorsOptions } from './options.ts'
export type { AllowedOrigins } from './origins.ts'
