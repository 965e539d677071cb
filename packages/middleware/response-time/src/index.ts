export { responseTime, type ResponseTimeOptions } from './response-time.ts'
