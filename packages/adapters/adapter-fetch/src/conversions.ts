import { HttpError } from '@tenon/errors'
import { flatHeaders, receivedRequest } from '@tenon/message/adapter'
import { expectResponse } from '@tenon/message/framework'
import {
  bodySize,
  cancelBody,
  isBodySource,
  statedLength,
  toReadableStream,
} from '@tenon/message/middleware'
import type {
  Body,
  ContextInterface,
  HeadersInterface,
  RequestInterface,
  ResponseInterface,
} from '@tenon/message-interface'
import { FetchContext } from './context.ts'
import { NativeHeaders } from './native-headers.ts'
import { requestBody } from './request-body.ts'

export const allowsBody = (status: number): boolean =>
  status !== 204 && status !== 205 && status !== 304

function nativeBody(body: Body, hasType: boolean): BodyInit | null {
  if (isBodySource(body)) return toReadableStream(body)
  // For a string, the runtime would make up a Content-Type.
  if (typeof body === 'string' && !hasType) return new TextEncoder().encode(body)
  return body as BodyInit | null
}

/** An object, which runtimes read fastest, unless a name repeats. */
function nativeHeaders(headers: HeadersInterface): HeadersInit {
  const lines = flatHeaders(headers)
  const fields: Record<string, string> = {}
  for (let index = 0; index < lines.length; index += 2) {
    const name = lines[index]!
    if (name in fields) return [...headers]
    fields[name] = lines[index + 1]!
  }
  return fields
}

type FixedLength = new (length: number) => TransformStream<Uint8Array, Uint8Array>

/** Workers ignore the `Content-Length` of a stream, and send it in chunks unless it is one of these. */
function withFixedLength(body: ReadableStream, headers: HeadersInterface): ReadableStream {
  const length = statedLength(headers)
  const { FixedLengthStream } = globalThis as { FixedLengthStream?: FixedLength }
  if (!FixedLengthStream || length === undefined) return body
  const { readable, writable } = new FixedLengthStream(length)
  // A failure on either side reaches the other through the pipe.
  body.pipeTo(writable).catch(() => {})
  return readable
}

export const contentLength = 'content-length'

function framed(response: ResponseInterface, body: Body): ResponseInterface {
  const { status, headers } = response
  if (status === 204) return response.withoutHeader(contentLength)
  // The body's own length counts, as on Node: a header may be left over from an earlier body.
  const measured = body !== null && (isBodySource(body) || headers.has(contentLength))
  // Unlike a 204, a 205 must say that it is empty, or the client waits for a body.
  const size = measured || status === 205 ? bodySize(body) : undefined
  return size === undefined ? response : response.withHeader(contentLength, String(size))
}

/**
 * A native `Request` as a Tenon request. Nothing is copied or read before it is asked for. Without a
 * `context` of yours, it gets one that follows the native signal and never finishes.
 */
export function fromFetchRequest(
  request: Request,
  context: ContextInterface = new FetchContext(request),
): RequestInterface {
  // Deno pastes the `Host` header into the URL unchecked, where it could pass for a part of the path.
  // With a bare path as the target, it is checked as a host, and refused.
  const host = ('Deno' in globalThis && request.headers.get('host')) || ''
  const url = host && /[/?#\\]/.test(host) ? '/' : request.url
  const fragment = url.indexOf('#')
  return receivedRequest({
    method: request.method.toUpperCase(),
    host,
    target: fragment === -1 ? url : url.slice(0, fragment),
    headers: new NativeHeaders(request),
    body: requestBody(request),
    context,
  })
}

/**
 * A Tenon request as a native `Request`, with its signal, and its body streamed and not limited. The
 * Fetch API allows GET and HEAD no body, and no TRACE or CONNECT at all: those throw a 501.
 */
export function toFetchRequest(request: RequestInterface): Request {
  const { method, headers, context } = request
  if (method === 'TRACE' || method === 'TRACK' || method === 'CONNECT') {
    throw new HttpError(501, `The method ${method} is not supported`)
  }
  const body = method === 'GET' || method === 'HEAD' ? null : request.body
  const init = { method, headers: [...headers], signal: context.signal, duplex: 'half' }
  // Several Cookie lines, as HTTP/2 sends them, must not be joined by commas.
  if (headers.getAll('cookie').length > 1) {
    init.headers = [...request.withHeader('cookie', headers.get('cookie') ?? '').headers]
  }
  const native = new Request(request.url, {
    ...init,
    body: nativeBody(body, headers.has('content-type')),
  })
  // Once the native request is collected, its signal stops following ours.
  context.onFinish(() => native)
  return native
}

/**
 * A native `Response` as a Tenon response. One that `fetch` has decoded loses the headers that
 * described the encoded body, and those of the connection it came on.
 */
export function fromFetchResponse(response: Response): ResponseInterface {
  return expectResponse(response, 'The Fetch handler')
}

/** A Tenon response as a native `Response`, which has no place for trailers. */
export function toFetchResponse(response: ResponseInterface): Response {
  const { status } = response
  const body = allowsBody(status) ? response.body : null
  if (body === null) cancelBody(response.body)
  const { headers } = framed(response, body)

  // Workers would otherwise compress an encoded body once more.
  const init = { status, headers: nativeHeaders(headers), encodeBody: 'manual' }
  const native = nativeBody(body, headers.has('content-type'))
  return new Response(
    isBodySource(body) ? withFixedLength(native as ReadableStream, headers) : native,
    init,
  )
}
