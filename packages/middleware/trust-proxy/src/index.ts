export { trustProxy, type TrustProxyOptions } from './trust-proxy.ts'
