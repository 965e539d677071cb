import type {
  Body,
  ContextInterface,
  HeadersInterface,
  RequestInterface,
} from '@tenon/message-interface'
import { badRequest } from '../bad-request.ts'
import { BodyBuffer, defaultBodyLimit } from '../body/body-buffer.ts'
import { TenonRequest } from './request.ts'
import { normalisePath, Target } from './target.ts'

/** A request as it came off the wire. */
export interface ReceivedRequest {
  /** The method, in upper case. */
  readonly method: string
  /** The `Host` header or the `:authority`. */
  readonly host: string
  /** The path and query, or an absolute URL, whose host then counts. One character is one byte. */
  readonly target: string
  /** The headers. */
  readonly headers: HeadersInterface
  /** The body. */
  readonly body: Body
  /** The connection. Its `secure` decides the URL's scheme. */
  readonly context: ContextInterface
}

const hostSyntax = /^(?:[\w.~-]+|\[[\da-f:.]+\])(?::\d*)?$/i
const absoluteForm = /^https?:\/\/([^/?#]*)\/?(.*)/is
const unusualInTarget = /[^!"$-~]/

const noBody = /* @__PURE__ */ new BodyBuffer(null)

// Most servers hear one host, so this spares nearly every request a URL parse.
let last: { host: string; secure: boolean; origin: string } | undefined

function originOf(host: string, secure: boolean): string {
  if (last?.host === host && last.secure === secure) return last.origin
  const url = URL.parse(`${secure ? 'https' : 'http'}://${host}`)
  if (!url || !hostSyntax.test(host)) {
    throw badRequest('The Host header is not a host name with an optional port')
  }
  last = { host, secure, origin: url.origin }
  return last.origin
}

/** Some clients send UTF-8 in a URL as it is; that means the same as its escapes. */
function escapeRawBytes(target: string): string {
  if (/[^!"$-~\x80-\xff]/.test(target)) {
    throw badRequest('The request target holds a space, a # or a control character')
  }
  // One escape for each character, which here is one byte.
  // oxlint-disable-next-line typescript/no-deprecated -- encodeURIComponent would write two
  return target.replaceAll(/[\x80-\xff]/g, escape)
}

function targetOf(host: string, sent: string, secure: boolean): Target {
  if (!sent.startsWith('/')) {
    if (
      last?.secure === secure &&
      sent[last.origin.length] === '/' &&
      sent.startsWith(last.origin)
    ) {
      return targetOf(last.host, sent.slice(last.origin.length), secure)
    }
    const [, ownHost, rest] = absoluteForm.exec(sent) ?? []
    if (ownHost === undefined) throw badRequest('The request target is not a path or a URL')
    return targetOf(ownHost, `/${rest}`, secure)
  }
  const origin = originOf(host, secure)
  const target = unusualInTarget.test(sent) ? escapeRawBytes(sent) : sent
  const mark = target.indexOf('?')
  const path = mark === -1 ? target : target.slice(0, mark)
  return new Target(origin, normalisePath(path), target.slice(path.length))
}

/**
 * For adapters: a request from what an HTTP parser read. Throws a 400 for a malformed host or
 * target. A broken escape in the path is not its concern: the pipeline answers that.
 */
export function receivedRequest(received: ReceivedRequest): RequestInterface {
  const { body, context } = received
  return new TenonRequest({
    method: received.method,
    target: targetOf(received.host, received.target, context.secure),
    headers: received.headers,
    buffer: body === null ? noBody : new BodyBuffer(body),
    bodyLimit: defaultBodyLimit,
    context,
    cookies: undefined,
  })
}
