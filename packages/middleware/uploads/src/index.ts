export { keepFile, type KeepFileOptions, type KeptFile } from './keep-file.ts'
export type { UploadsOptions } from './limits.ts'
export { safeFileName } from './safe-file-name.ts'
export { getFile, getFiles, uploads } from './uploads.ts'
