export { type App, type AppOptions, createApp } from './app.ts'
export type { FallbackHandler } from './fallbacks.ts'
