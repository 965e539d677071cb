export { getTenonRequest } from './passed-requests.ts'
export type { BridgeOptions } from './options.ts'
