import { findHttpError, HttpError } from '@tenon/errors'

const timeoutCodes = new Set(['UND_ERR_CONNECT_TIMEOUT', 'UND_ERR_HEADERS_TIMEOUT', 'ETIMEDOUT'])

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? ''

/** An origin gave no response, through its own fault. */
export class OriginFailure extends Error {
  /** Whether the request may go to another origin: it was never sent, or it is safe to repeat. */
  readonly canRepeat: boolean
  /** Whether the origin may have got the request. */
  readonly wasSent: boolean

  constructor(cause: Error, { canRepeat, wasSent }: { canRepeat: boolean; wasSent: boolean }) {
    super(cause.message, { cause })
    this.canRepeat = canRepeat
    this.wasSent = wasSent
  }

  /** Whether finding out took time. The system waits some seconds for a host that is gone. */
  get isSlow(): boolean {
    const code = codeOf(this.cause)
    return timeoutCodes.has(code) || code === 'EHOSTUNREACH' || code === 'EAI_AGAIN'
  }
}

/** What the handler throws. The origin's address and error stay in the cause, which is logged and not shown. */
export function gatewayError(error: unknown): unknown {
  const cause = error instanceof OriginFailure ? error.cause : error
  // An upload that fails is the client's fault, and has a status of its own.
  const own = findHttpError(cause)
  if (own !== undefined) return own
  return timeoutCodes.has(codeOf(cause))
    ? new HttpError(504, 'The server took too long to respond', undefined, { cause })
    : new HttpError(502, 'The server is not available right now', undefined, {
        cause,
      })
}
