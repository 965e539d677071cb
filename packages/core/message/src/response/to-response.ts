import type { ResponseInterface } from '@tenon/message-interface'
import type { StreamInput } from '../body/body-source.ts'
import { isBytes } from '../body/bytes.ts'
import { fromNativeResponse, isNativeResponse } from './from-native.ts'
import { typedResponse } from './response.ts'
import { binaryHeaders, json, stream, text } from './responses.ts'

/** A value that knows which response it should become. */
export interface Respondable {
  /** The response. */
  toResponse(): ResponseInterface | Response
}

/** Keeps promises from passing as data, so that an async handler that returns nothing is a type error. */
interface NotPromise {
  readonly then?: never
}

/** What a route may return. See {@link toResponse}. */
export type HandlerResult =
  | ResponseInterface
  | Response
  | Respondable
  | string
  | number
  | boolean
  | null
  | (NotPromise & (object | Readonly<Record<string, unknown>>))

/** Whether a value is a response of any implementation. A native `Response` is not. */
export function isResponse(value: unknown): value is ResponseInterface {
  return typeof (value as Partial<ResponseInterface> | null | undefined)?.withStatus === 'function'
}

const wrongResult = (source: string, value: unknown, found: string, fix: string): TypeError =>
  new TypeError(
    `${source} returned ${value === undefined ? 'nothing' : found}; return a response, ${fix}`,
  )

function fromData(value: unknown, source: string): ResponseInterface {
  if (typeof value === 'string') return text(value)
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return json(value)
  if (typeof value !== 'object') {
    throw wrongResult(source, value, `a ${typeof value}`, 'or empty() for no content')
  }
  if (isBytes(value)) return typedResponse(value, binaryHeaders, undefined)
  if (Symbol.asyncIterator in value) return stream(value as StreamInput)
  const tag = Object.prototype.toString.call(value)
  if (tag === '[object Object]' || Array.isArray(value) || 'toJSON' in value) return json(value)
  // As JSON, a Map, an Error or a Blob would silently become {}.
  throw new TypeError(
    `${source} returned a value of type ${tag.slice(8, -1)}, which has no JSON form`,
  )
}

/**
 * What a handler returned, as a response.
 *
 * A response stays as it is, and a native `Response` is converted. A string becomes plain text,
 * bytes and streams are sent as they are, a {@link Respondable} is asked, and other data becomes
 * JSON; these get `status` in place of 200. Anything else, `undefined` above all, throws an error
 * that starts with `source`.
 */
export function toResponse(
  value: unknown,
  source = 'The handler',
  status = 200,
): ResponseInterface {
  if (isResponse(value)) return value
  if (isNativeResponse(value)) return fromNativeResponse(value)
  const respondable = value as Partial<Respondable> | null | undefined
  const response =
    typeof respondable?.toResponse === 'function'
      ? expectResponse(respondable.toResponse(), source)
      : fromData(value, source)
  return status !== 200 && response.status === 200 ? response.withStatus(status) : response
}

/**
 * What a middleware returned, as a response. Stricter than {@link toResponse}: it converts a native
 * `Response`, and throws for anything else that is no response.
 */
export function expectResponse(value: unknown, source: string): ResponseInterface {
  if (isResponse(value)) return value
  if (isNativeResponse(value)) return fromNativeResponse(value)
  throw wrongResult(source, value, 'something that is no response', 'such as next.handle(request)')
}
