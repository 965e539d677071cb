export { getLogger, getRequestId } from './attributes.ts'
export { requestLog, type RequestLogOptions } from './request-log.ts'
