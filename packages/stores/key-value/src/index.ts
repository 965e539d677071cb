export { isProcessLocal, memoryKeyValue, type MemoryKeyValueOptions } from './memory.ts'
export { withTimeout } from './with-timeout.ts'
