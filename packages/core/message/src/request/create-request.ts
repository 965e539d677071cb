import { logError } from '@tenon/errors'
import type {
  Body,
  ContextChanges,
  ContextInterface,
  HeadersInput,
  ParametersInput,
  RequestInterface,
} from '@tenon/message-interface'
import { checkBody } from '../body/body.ts'
import { BodyBuffer, defaultBodyLimit } from '../body/body-buffer.ts'
import { createHeaders } from '../headers/header-list.ts'
import { overlayContext } from './overlay-context.ts'
import { checkMethod, TenonRequest } from './request.ts'
import { parseTarget } from './target.ts'

/** What {@link createRequest} takes besides the URL. */
export interface RequestOptions {
  /** In any letter case. Default `GET`. */
  readonly method?: string | undefined
  /** The headers. None is added. */
  readonly headers?: HeadersInput | undefined
  /** The query, in place of the URL's. */
  readonly query?: ParametersInput | undefined
  /** The body. Default `null`. */
  readonly body?: Body | undefined
  /** Members of the context. By default it has no addresses, never aborts and never finishes. */
  readonly context?: ContextChanges | undefined
}

function detachedContext(secure: boolean): ContextInterface {
  let signal: AbortSignal | undefined
  return {
    remoteAddress: undefined,
    remotePort: undefined,
    localAddress: undefined,
    localPort: undefined,
    secure,
    httpVersion: '1.1',
    workerId: undefined,
    startedAt: performance.now(),
    platform: undefined,
    get signal() {
      return (signal ??= new AbortController().signal)
    },
    sendInformational() {},
    onFinish() {},
    waitUntil(work) {
      work.catch((error: unknown) => logError(undefined, 'Background work failed', { error }))
    },
  }
}

/**
 * A request with no connection behind it, for tests and for calls within a process. A URL that is
 * only a path is taken to be on `http://localhost`.
 *
 * @example
 * ```ts
 * await app.handle(createRequest('/notes', { method: 'POST', body: 'Buy milk' }))
 * ```
 */
export function createRequest(
  url: string | URL = '/',
  options: RequestOptions = {},
): RequestInterface {
  // Resolved against a base, a path that starts with two slashes would be read as a host.
  const isPath = typeof url === 'string' && url.startsWith('/')
  const target = parseTarget(isPath ? `http://localhost${url}` : url, 'http://localhost')
  const context = detachedContext(target.origin.startsWith('https:'))
  return new TenonRequest({
    method: checkMethod(options.method ?? 'GET'),
    target: options.query ? target.withQuery(options.query) : target,
    headers: createHeaders(options.headers),
    buffer: new BodyBuffer(checkBody(options.body ?? null)),
    bodyLimit: defaultBodyLimit,
    context: options.context ? overlayContext(context, options.context) : context,
    cookies: undefined,
  })
}
