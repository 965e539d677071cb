export type { AttributeKey } from './attribute-key.ts'
export type { Awaitable } from './awaitable.ts'
export type { Body, BodySource } from './body.ts'
export type { ContextChanges, ContextInterface, ResponseOutcome } from './context.ts'
export type { CookieOptions } from './cookie-options.ts'
export type { HeadersInput, HeadersInterface, HeaderValue } from './headers.ts'
export type { HttpErrorInterface } from './http-error.ts'
export type { MessageInterface } from './message.ts'
export type { ParametersInput, ParametersInterface } from './parameters.ts'
export type { ReadOptions, RequestInterface } from './request.ts'
export type {
  ResponseFactoryInterface,
  ResponseInterface,
  ResponseOptions,
  Trailers,
} from './response.ts'
