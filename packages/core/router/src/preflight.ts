import type { HandlerInterface } from '@tenon/handler-interface'
import { empty } from '@tenon/message'
import { handleOrRecover } from '@tenon/message/framework'
import { andThen, cancelBody, judgeError } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { guardedChain, routeEntries } from './link.ts'
import type { Route } from './route.ts'
import type { RouteTable } from './route-table.ts'

const allowMethods = 'access-control-allow-methods'

/** How a guard asks for credentials, which browsers never send with a preflight. */
const loginStatuses = new Set<number | undefined>([302, 303, 307, 401, 403])

/** The method that a CORS preflight asks about; `undefined` for any other OPTIONS request. */
export function askedMethod({ headers }: RequestInterface): string | undefined {
  const method = headers.has('origin') ? headers.get('access-control-request-method') : null
  return method?.toUpperCase()
}

/** Answers if the middleware passes the preflight on. */
const next: HandlerInterface = { handle: () => empty() }

/**
 * The answer of the route's CORS middleware, or `undefined` if it has none. `routeFor` gives the
 * route that a method leads to at the same path.
 */
export function answerPreflight(
  request: RequestInterface,
  table: RouteTable,
  route: Route,
  routeFor: (method: string) => Route | undefined,
): Awaitable<ResponseInterface> | undefined {
  const entries = routeEntries(table, route)
  const index = entries.findIndex(({ middleware }) => middleware.answersPreflights)
  const answerer = entries[index]
  if (!answerer) return undefined

  // What stands before it runs, since it may set what the choice of origins depends on.
  const unguarded = (): Awaitable<ResponseInterface> =>
    guardedChain(table, [answerer], next).handle(request)
  const guarded = handleOrRecover(
    guardedChain(table, entries.slice(0, index + 1), next),
    request,
    (thrown) => {
      if (loginStatuses.has(judgeError(thrown, request).status)) return unguarded()
      throw thrown
    },
  )
  const answer = andThen(guarded, (response) => {
    if (index === 0 || !loginStatuses.has(response.status)) return response
    cancelBody(response.body)
    return unguarded()
  })

  // A browser remembers every method that is listed, and would send it without asking again.
  const isCovered = (method: string): boolean => {
    const other = routeFor(method)
    return (
      !other ||
      routeEntries(table, other).some(({ middleware }) => middleware === answerer.middleware)
    )
  }
  return andThen(answer, (response) => {
    const listed = response.headers.get(allowMethods)?.split(/\s*,\s*/) ?? []
    const isAny = listed.includes('*')
    if ((isAny ? ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] : listed).every(isCovered))
      return response
    const granted = isAny ? [askedMethod(request)] : listed.filter(isCovered)
    return response.withHeader(allowMethods, granted.join(', '))
  })
}
