export { isProcessLocal, memoryKeyValue, type MemoryKeyValueOptions } from './memory.ts'
export { createWarner } from './warner.ts'
export { withTimeout } from './with-timeout.ts'
