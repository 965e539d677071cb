import type { HttpErrorInterface } from '@tenon/message-interface'
import { isObject } from './is-object.ts'

const maxCauses = 32

export function isErrorStatus(status: number): boolean {
  return Number.isInteger(status) && status >= 400 && status <= 599
}

/** Whether a thrown value has the shape of an `HttpErrorInterface`. Never throws. */
export function isHttpError(value: unknown): value is HttpErrorInterface {
  if (!isObject(value)) return false
  try {
    const { status, message, expose, headers } = value as unknown as HttpErrorInterface
    if (!isErrorStatus(status) || typeof message !== 'string') return false
    // An HTTP client's error describes another server's answer, which must not become ours.
    const fromClient = 'response' in value || isNativeHeaders(headers)
    return typeof expose === 'boolean' || !fromClient
  } catch {
    return false
  }
}

function isNativeHeaders(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Headers]'
}

/** A thrown value, its `cause`, that one's `cause` and so on: at most 32, each once. Never throws. */
export function causeChain(thrown: unknown): unknown[] {
  const chain = new Set([thrown])
  try {
    // A set's loop reaches what is added during it, and ends at a cause that it has seen.
    for (const link of chain) {
      const { cause } = Object(link) as { cause?: unknown }
      if (cause !== undefined && chain.size < maxCauses) chain.add(cause)
    }
  } catch {
    // A getter threw, so the chain ends here.
  }
  return [...chain]
}

/**
 * Whether a value is an HTTP error by its `status` alone, and sets no `expose`. Nothing says that it
 * was meant for our client: it may be an API client's account of another server's answer.
 */
export function isForeignError(value: unknown): boolean {
  try {
    return isHttpError(value) && typeof value.expose !== 'boolean'
  } catch {
    return true
  }
}

/** The thrown value if it is an HTTP error, or else the first HTTP error among its causes that sets `expose`. */
export function findHttpError(thrown: unknown): HttpErrorInterface | undefined {
  if (isHttpError(thrown)) return thrown
  return causeChain(thrown)
    .filter(isHttpError)
    .find((cause) => !isForeignError(cause))
}

/**
 * Whether a thrown value only says that the client has left: `signal` has aborted, and the value or
 * one of its causes is the signal's reason or an `AbortError`. That is routine, and not logged.
 */
export function isDisconnect(thrown: unknown, signal: AbortSignal): boolean {
  const isAbort = (cause: unknown): boolean =>
    cause === signal.reason || (cause as Partial<Error> | null | undefined)?.name === 'AbortError'
  try {
    return signal.aborted && causeChain(thrown).some(isAbort)
  } catch {
    return false
  }
}
