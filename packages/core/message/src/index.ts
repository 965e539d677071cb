export {
  attributeKey,
  formKey,
  loggerKey,
  type MatchedRoute,
  type Mount,
  mountKey,
  requireAttribute,
  routeKey,
  routeListenerKey,
  type TrailingSlash,
  userKey,
} from './attributes.ts'
export { andThen, isPromise } from './awaitable.ts'
export { bodySize, cancelBody, isBodySource, readBody } from './body/body.ts'
export { type StreamInput, toBodySource } from './body/body-source.ts'
export { joinBytes } from './body/bytes.ts'
export { decodeText } from './body/decode-text.ts'
export { exactChunks } from './body/exact-chunks.ts'
export { toReadableStream } from './body/readable-stream.ts'
export { createHeaders, flatHeaders, receivedHeaders } from './headers/header-list.ts'
export { endToEndHeaders } from './headers/hop-by-hop.ts'
export { statedLength } from './headers/stated-length.ts'
export { escapeHtml, type HtmlFragment, isHtmlFragment, rawHtml } from './html-fragment.ts'
export { type NonceAttribute, nonceKey } from './nonce-attribute.ts'
export { createRequest, type RequestOptions } from './request/create-request.ts'
export { FinishListeners } from './request/finish-listeners.ts'
export {
  accepts,
  acceptsLanguage,
  clientAddress,
  isSecure,
  isXhr,
  originalUrl,
  queryString,
  userAgent,
} from './request/helpers.ts'
export { type ReceivedRequest, receivedRequest } from './request/received-request.ts'
export { failureResponse, handleOrRecover, logFailure } from './response/answer.ts'
export { errorResponse, jsonError } from './response/error-response.ts'
export {
  eventStream,
  type EventStreamOptions,
  type ServerSentEvent,
  type ServerSentEvents,
} from './response/event-stream.ts'
export { toHeadResponse } from './response/head-response.ts'
export { redirect } from './response/redirect.ts'
export { createResponse, responseFactory } from './response/response.ts'
export { empty, html, json, stream, text } from './response/responses.ts'
export {
  expectResponse,
  type HandlerResult,
  isResponse,
  type Respondable,
  toResponse,
} from './response/to-response.ts'
export {
  lazyHelper,
  renderWithHelpers,
  type TemplateHelpers,
  templateHelpersKey,
  withTemplateHelpers,
} from './template-helpers.ts'
export { type SessionAttribute, sessionKey, type SessionSecret } from './session-attribute.ts'
export { toHandler } from './to-handler.ts'
export { createWarner } from './warner.ts'
