export { getNonce } from './nonce.ts'
export type { Directives } from './policy.ts'
export { securityHeaders, type SecurityHeadersOptions } from './security-headers.ts'
