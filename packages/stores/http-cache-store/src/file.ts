export { type FileStore, fileStore, type FileStoreOptions } from './file/file-store.ts'
