import { errorClassKey, findHttpError, HttpError } from '@tenon/errors'
import type { HandlerResult } from '@tenon/message'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'

/** A class of errors, abstract or not. */
export type ErrorClass<Thrown> = abstract new (...parameters: never[]) => Thrown

/** Makes the response for an error. What is not a response already gets the error's status. */
export type ErrorResponder<Thrown> = (
  error: Thrown,
  request: RequestInterface,
) => Awaitable<HandlerResult>

export interface Choice {
  readonly respond: ErrorResponder<unknown>
  readonly error: unknown
  /** Whether it was registered for more than just any error, which makes the error an expected one. */
  readonly specific: boolean
}

/** The name that a class states for itself, so that two installed copies are one; or the class. */
function keyOf(errorClass: object): unknown {
  return Object.hasOwn(errorClass, errorClassKey)
    ? Reflect.get(errorClass, errorClassKey)
    : errorClass
}

function* classKeys(error: unknown): Generator {
  if (typeof error !== 'object' || error === null) return
  let prototype = Reflect.getPrototypeOf(error)
  for (; prototype !== null; prototype = Reflect.getPrototypeOf(prototype)) {
    if (Object.hasOwn(prototype, 'constructor')) yield keyOf(prototype.constructor)
  }
}

function toError(thrown: unknown): unknown {
  if (thrown instanceof Error || Object.prototype.toString.call(thrown) === '[object Error]')
    return thrown
  const message = typeof thrown === 'string' ? thrown : 'Something other than an Error was thrown'
  return new Error(message, { cause: thrown })
}

/** Responders by error class. */
export class Responders {
  readonly #byClass = new Map<unknown, ErrorResponder<unknown>>()
  #catchAll: ErrorResponder<unknown> | undefined

  add(errorClass: ErrorClass<unknown>, respond: ErrorResponder<unknown>): void {
    if (
      typeof errorClass !== 'function' ||
      !errorClass.prototype ||
      typeof respond !== 'function'
    ) {
      throw new TypeError(
        'An error responder is registered as (ErrorClass, fn); use Error to catch all',
      )
    }
    const isCatchAll = errorClass === Error
    if (isCatchAll ? this.#catchAll : this.#byClass.has(keyOf(errorClass))) {
      throw new Error(`${errorClass.name} has a responder already; keep one of the two`)
    }
    if (isCatchAll) this.#catchAll = respond
    else this.#byClass.set(keyOf(errorClass), respond)
  }

  /** By the thrown error's class and its parents, then an HTTP error's among its causes, then any. */
  choose(thrown: unknown): Choice | undefined {
    const httpError = findHttpError(thrown)
    const candidates: [error: unknown, keys: unknown[]][] = [
      [thrown, [...classKeys(thrown)]],
      // Whatever has the shape counts as an HttpError.
      [httpError, httpError ? [...classKeys(httpError), keyOf(HttpError)] : []],
    ]
    for (const [error, keys] of candidates) {
      const respond = keys.map((key) => this.#byClass.get(key)).find((found) => found !== undefined)
      if (respond !== undefined) return { respond, error, specific: true }
    }
    return (
      this.#catchAll && {
        respond: this.#catchAll,
        error: httpError ?? toError(thrown),
        specific: false,
      }
    )
  }
}
