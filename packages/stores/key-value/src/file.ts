export { type FileKeyValue, fileKeyValue, type FileKeyValueOptions } from './file/file-key-value.ts'
