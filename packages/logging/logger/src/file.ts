export { fileHandler, type FileHandlerOptions } from './file/file-handler.ts'
