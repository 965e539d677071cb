export { compress, type CompressOptions } from './compress.ts'
export { isCompressible } from './compressible.ts'
export type { Encoding } from './encoder.ts'
export { etag, type EtagOptions } from './etag.ts'
