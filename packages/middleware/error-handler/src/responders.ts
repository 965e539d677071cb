import { errorClassKey, HttpError, UnexpectedError } from '@tenon/errors'
import type { HandlerResult } from '@tenon/message'
import type { Awaitable, HttpErrorInterface, RequestInterface } from '@tenon/message-interface'

/** A class of errors, abstract or not. */
export type ErrorClass<Thrown> = abstract new (...parameters: never[]) => Thrown

/** Makes the response for an error. What is not a response already gets the error's status. */
export type ErrorResponder<Thrown> = (
  error: Thrown,
  request: RequestInterface,
) => Awaitable<HandlerResult>

export interface Choice {
  readonly respond: (request: RequestInterface) => Awaitable<HandlerResult>
  /** Whether it was registered for the error's very class or a parent, which makes the error an expected one. */
  readonly specific: boolean
}

/** The name that a class states for itself, so that two installed copies are one; or the class. */
function keyOf(errorClass: object): unknown {
  return Object.hasOwn(errorClass, errorClassKey)
    ? Reflect.get(errorClass, errorClassKey)
    : errorClass
}

/** The keys of a value's class and of its parents, the nearest first. */
function classKeys(value: unknown): unknown[] {
  const prototype = value && typeof value === 'object' && Reflect.getPrototypeOf(value)
  if (!prototype) return []
  const own = Object.hasOwn(prototype, 'constructor') ? [keyOf(prototype.constructor)] : []
  return [...own, ...classKeys(prototype)]
}

function toError(thrown: unknown): unknown {
  if (thrown instanceof Error || Object.prototype.toString.call(thrown) === '[object Error]')
    return thrown
  const message = typeof thrown === 'string' ? thrown : 'Something other than an Error was thrown'
  return new Error(message, { cause: thrown })
}

/** Tenon's own classes stand for a status. Their responders were not written for one error's secrets. */
const isGeneral = (key: unknown): boolean => typeof key === 'string' && key.startsWith('tenon.')

/** The error itself if the client may see its message, or else a bare one that it is the cause of. */
function shownAs(errorClass: ErrorClass<unknown>, error: HttpErrorInterface): HttpErrorInterface {
  const { status, headers, expose = status < 500 } = error
  if (expose) return error
  const bare = new HttpError(status, undefined, undefined, { cause: error, headers, expose: false })
  bare.name = errorClass.name
  return Object.setPrototypeOf(bare, errorClass.prototype as object) as HttpError
}

/** Not `Error` itself, which would be found among the parents of every class. */
const catchAll = {}

/** Responders by the key of their error class. */
export type Responders = Map<unknown, [ErrorClass<unknown>, ErrorResponder<unknown>]>

export function addResponder(
  responders: Responders,
  errorClass: ErrorClass<unknown>,
  respond: ErrorResponder<unknown>,
): void {
  if (typeof errorClass !== 'function' || !errorClass.prototype || typeof respond !== 'function') {
    throw new TypeError(
      'An error responder is registered as (ErrorClass, fn); use Error to catch all',
    )
  }
  const key = errorClass === Error ? catchAll : keyOf(errorClass)
  if (responders.has(key))
    throw new Error(`${errorClass.name} has a responder already; keep one of the two`)
  responders.set(key, [errorClass, respond])
}

/** By the thrown error's class and its parents, then its HTTP error's, then whatever is left. */
export function chooseResponder(
  responders: Responders,
  thrown: unknown,
  httpError: HttpErrorInterface | undefined,
): Choice | undefined {
  function choose(error: unknown, keys: unknown[], specific: boolean): Choice | undefined {
    const key = keys.find((each) => responders.has(each))
    if (key === undefined) return undefined
    const [errorClass, respond] = responders.get(key)!
    const mayHide = httpError && error === httpError && isGeneral(key)
    const given = mayHide ? shownAs(errorClass, httpError) : error
    return { respond: (request) => respond(given, request), specific }
  }
  // Whatever has the shape counts as an HttpError.
  const general = [keyOf(httpError ? HttpError : UnexpectedError), catchAll]
  return (
    choose(thrown, classKeys(thrown), true) ??
    choose(httpError, classKeys(httpError), true) ??
    choose(httpError ?? toError(thrown), general, false)
  )
}
