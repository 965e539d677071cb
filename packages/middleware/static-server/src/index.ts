export type { AssetFolder, StaticErrorContext, StaticServerOptions } from './options.ts'
export { contentDisposition } from './response/content-disposition.ts'
export { sendFile, type SendFileOptions } from './send-file.ts'
export { staticServer, type StaticServer } from './static-server.ts'
