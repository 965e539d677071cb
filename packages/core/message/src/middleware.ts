/**
 * What middleware is written with: bodies, headers, and the attributes that packages share.
 *
 * @module
 */
export {
  formKey,
  loggerKey,
  loggerWatcherKey,
  type Mount,
  mountKey,
  routeListenerKey,
  personalKey,
  userKey,
} from './attributes.ts'
export { andThen, isPromise } from './awaitable.ts'
export { bodySize, cancelBody, isBodySource } from './body/body.ts'
export { toBodySource } from './body/body-source.ts'
export { joinBytes } from './body/bytes.ts'
export { checkCharset, decodeText } from './body/decode-text.ts'
export { readBody } from './body/read-body.ts'
export { readInContext } from './body/read-in-context.ts'
export { toReadableStream } from './body/readable-stream.ts'
export { type FormPart } from './form/form-part.ts'
export { type PartContent } from './form/parse-multipart.ts'
export { type PeekedField, peekField, type PeekOptions } from './form/peek-field.ts'
export { type MultipartOptions, type PartSink, readMultipart } from './form/read-multipart.ts'
export { toFields } from './form/to-fields.ts'
export { createHeaders } from './headers/header-list.ts'
export { endToEndHeaders } from './headers/hop-by-hop.ts'
export { statedLength } from './headers/stated-length.ts'
export { isHtmlFragment } from './html-fragment.ts'
export { onAbort } from './request/on-abort.ts'
export { onRoute } from './on-route.ts'
export { type OutgoingCall, outgoingKey } from './outgoing.ts'
export { type NonceAttribute, nonceKey } from './nonce-attribute.ts'
export {
  lazyHelper,
  renderWithHelpers,
  type TemplateHelpers,
  templateHelpersKey,
  withTemplateHelpers,
} from './template-helpers.ts'
export { type SessionAttribute, sessionKey, type SessionSecret } from './session-attribute.ts'
export {
  type UpgradedConnection,
  type UpgradeHost,
  upgradeKey,
  type UpgradeOffer,
  type UpgradeTaker,
} from './upgrade.ts'
export { type ForwardedRequest, observerKey, type RequestObserver } from './observer.ts'
export { createWarner } from './warner.ts'
export { within } from './within.ts'
export { type ErrorVerdict, formatError, judgeError } from './response/error-policy.ts'
