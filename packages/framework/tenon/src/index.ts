// The everyday names. Everything else is under `tenon/<package>`, so that this stays light and runs
// on every runtime: `serve`, which needs Node, is in `tenon/adapter-node`.
export { fromFetchHandler, toFetchHandler } from '@tenon/adapter-fetch'
export { type App, type AppOptions, createApp } from '@tenon/app'
export {
  ConflictError,
  ForbiddenError,
  HttpError,
  NotFoundError,
  UnauthorizedError,
  ValidationError,
} from '@tenon/errors'
export type { HandlerInterface } from '@tenon/handler-interface'
export type { LoggerInterface } from '@tenon/logger-interface'
export {
  accepts,
  attributeKey,
  createRequest,
  createResponse,
  empty,
  eventStream,
  html,
  json,
  jsonError,
  redirect,
  requireAttribute,
  stream,
  text,
} from '@tenon/message'
export type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
export type { MiddlewareInterface } from '@tenon/middleware-interface'
export { createPipeline } from '@tenon/pipeline'
export { responseTime } from '@tenon/response-time'
export { createRouter } from '@tenon/router'
