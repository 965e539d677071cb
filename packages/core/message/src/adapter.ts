/**
 * What an adapter is written with: making a request from what a runtime received, and sending the response.
 *
 * @module
 */
export { exactChunks } from './body/exact-chunks.ts'
export { flatHeaders, receivedHeaders } from './headers/header-list.ts'
export { FinishListeners } from './request/finish-listeners.ts'
export { type ReceivedRequest, receivedRequest } from './request/received-request.ts'
export { failureResponse } from './response/answer.ts'
export { strayUpgradeError } from './upgrade.ts'
export { toHeadResponse } from './response/head-response.ts'
export { replacementResponse } from './response/error-policy.ts'
export { AbortSource } from './request/abort-source.ts'
export { abortSourceKey } from './request/on-abort.ts'
