import { empty } from '@tenon/message'
import { andThen } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { PrioritizedMiddlewareInterface } from '@tenon/middleware-interface'
import { withVary } from '@tenon/semantics'
import { type CorsOptions, readOptions } from './options.ts'

const allowOrigin = 'access-control-allow-origin'

function isPreflight({ method, headers }: RequestInterface): boolean {
  return (
    method === 'OPTIONS' && headers.has('origin') && headers.has('access-control-request-method')
  )
}

/** A response fetched from another server brings that server's grant, which is not ours to pass on. */
function withoutGrant(response: ResponseInterface): ResponseInterface {
  if (!response.headers.has(allowOrigin)) return response
  return response.withoutHeader(allowOrigin).withoutHeader('access-control-allow-credentials')
}

/**
 * Lets pages of other origins read responses, and answers their preflights with no route. Its
 * priority puts it outside authentication and the error handler.
 *
 * @example
 * ```ts
 * app.use(cors({ origin: ['https://app.example.com'], credentials: true }))
 * ```
 */
export function cors(options: CorsOptions): PrioritizedMiddlewareInterface {
  const { policy, responseHeaders, preflightHeaders } = readOptions(options ?? {})

  /** The value of `Access-Control-Allow-Origin`, or `undefined` to refuse. */
  function grantFor(request: RequestInterface): Awaitable<string | undefined> {
    if (typeof policy === 'string') return policy
    const origin = request.headers.get('origin')
    if (origin === null) return undefined
    return andThen<unknown, string | undefined>(policy(origin, request), (allowed) => {
      if (allowed === true) return origin
      if (!allowed) return undefined
      // Elsewhere such a function returns the origin to allow. Read as truthy, that would admit all.
      throw new TypeError(
        `cors: the "origin" function returns true or false; got ${typeof allowed}`,
      )
    })
  }

  function finish(
    response: ResponseInterface,
    grant: string | undefined,
    headers: typeof responseHeaders,
  ): ResponseInterface {
    const granted =
      grant === undefined
        ? response
        : response.withHeaders(Object.assign({ 'access-control-allow-origin': grant }, headers))
    // On refusals too, or a shared cache would give a refusal to an origin that is allowed.
    return typeof policy === 'string' ? granted : withVary(granted, 'Origin')
  }

  function preflight(request: RequestInterface, grant: string | undefined): ResponseInterface {
    if (options.headers !== undefined) return finish(empty(), grant, preflightHeaders)
    const asked = request.headers.get('access-control-request-headers') ?? undefined
    const headers = { ...preflightHeaders, 'access-control-allow-headers': asked }
    return withVary(finish(empty(), grant, headers), 'Access-Control-Request-Headers')
  }

  return {
    name: 'cors',
    priority: 400,
    answersPreflights: true,
    amendErrorResponse: (response, request) =>
      andThen(grantFor(request), (grant) => finish(withoutGrant(response), grant, responseHeaders)),
    process(request, next) {
      return andThen(grantFor(request), (grant) =>
        isPreflight(request)
          ? preflight(request, grant)
          : andThen(next.handle(request), (response) =>
              finish(withoutGrant(response), grant, responseHeaders),
            ),
      )
    },
  }
}
