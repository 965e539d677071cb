import { HttpError } from '@tenon/errors'
import type { HandlerInterface } from '@tenon/handler-interface'
import { empty, type MatchedRoute, queryString, redirect, routeKey } from '@tenon/message'
import { errorResponse } from '@tenon/message/framework'
import { formatError, mountKey, routeListenerKey } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import { handoverKey } from './endpoint.ts'
import { entriesOf, guardedChain } from './link.ts'
import { joinPatterns } from './pattern.ts'
import { answerPreflight, askedMethod } from './preflight.ts'
import type { Route } from './route.ts'
import type { RouteTable } from './route-table.ts'
import { Search } from './search.ts'

/** The answer to a router's own 400, 404 or 405: as it was told, or as its parent answers. */
export function refusal(
  { refuse }: RouteTable,
  error: HttpError,
  request: RequestInterface,
): Awaitable<ResponseInterface> {
  const answer = refuse ?? request.attribute(handoverKey)?.refuse
  return answer ? answer(error, request) : (formatError(error, request) ?? errorResponse(error))
}

/** The step after the global middleware: it finds the route, or says why there is none. */
export const dispatcher = (table: RouteTable, next: HandlerInterface): HandlerInterface => ({
  handle: (request) => dispatch(table, request, next),
})

/** `passed` are the mounts that have passed this request on. */
function dispatch(
  table: RouteTable,
  request: RequestInterface,
  next: HandlerInterface,
  passed?: readonly Route[],
): Awaitable<ResponseInterface> {
  const { tree, trailingSlash, refuse } = table
  const { method, path } = request
  const mount = request.attribute(mountKey)
  const policy = trailingSlash ?? mount?.trailingSlash ?? 'ignore'
  const strict = policy === 'strict'
  const search = new Search(method, path, strict)
  if (!search.isWellFormed) {
    const error = new HttpError(400, 'The path has an escape that is cut off or not UTF-8')
    return refusal(table, error, request)
  }
  const leaf = search.find(tree, passed)
  if (method === 'OPTIONS' && leaf?.method !== method) {
    const answer = preflight(table, request, strict, passed)
    if (answer) return answer
  }
  if (!leaf) return unmatched(table, request, next, search.otherRoutes(tree))

  const { route } = leaf
  const rest = route.isMount ? path.slice(search.restAt) : ''
  const base = mount?.basePath ?? ''
  if (policy === 'redirect' && leaf.slash === !search.slash && rest.length <= 1) {
    const respelled = search.slash ? path.slice(0, -1) : `${path}/`
    return redirect(base + respelled + queryString(request), { status: 308 })
  }

  const matched = within(mount && request.attribute(routeKey), search.matchOf(leaf))
  const listener = request.attribute(routeListenerKey)
  listener?.(matched)
  let routed = request.withAttribute(routeKey, matched)
  if (route.isMount) {
    const outer = mount && request.attribute(handoverKey)
    routed = routed.withAttribute(handoverKey, {
      mount: {
        basePath: base + path.slice(0, search.restAt),
        originalPath: mount?.originalPath ?? path,
        trailingSlash: policy,
      },
      rest,
      next: {
        handle() {
          listener?.(undefined)
          return dispatch(table, request, next, [...(passed ?? []), route])
        },
      },
      refuse: refuse ?? outer?.refuse,
      catchers: table.catchers.length ? table.catchers : (outer?.catchers ?? []),
      route,
      outer,
    })
  }
  return route.linked!.handle(routed)
}

/** A preflight goes to the CORS middleware of the route that it asks about, if that has any. */
function preflight(
  table: RouteTable,
  request: RequestInterface,
  strict: boolean,
  passed: readonly Route[] | undefined,
): Awaitable<ResponseInterface> | undefined {
  const method = askedMethod(request)
  if (method === undefined) return undefined
  const search = new Search(method, request.path, strict)
  const leaf = search.find(table.tree, passed)
  if (!leaf) return undefined
  const matched = within(
    request.attribute(mountKey) && request.attribute(routeKey),
    search.matchOf(leaf),
  )
  const routeFor = (other: string): Route | undefined =>
    new Search(other, request.path, strict).find(table.tree, passed)?.route
  const answer = answerPreflight(
    request.withAttribute(routeKey, matched),
    table,
    leaf.route,
    routeFor,
  )
  if (answer) request.attribute(routeListenerKey)?.(matched)
  return answer
}

function unmatched(
  table: RouteTable,
  request: RequestInterface,
  next: HandlerInterface,
  others: readonly Route[],
): Awaitable<ResponseInterface> {
  const [first] = others
  if (!first) return next.handle(request)
  const methods = new Set(others.flatMap((route) => route.methods)).add('OPTIONS')
  if (methods.has('GET')) methods.add('HEAD')
  const headers = { allow: [...methods].sort().join(', ') }

  // Through the groups that the path's routes share: their CORS middleware must see a preflight.
  const shared = first.groups.filter((group) =>
    others.every(({ groups }) => groups.includes(group)),
  )
  return guardedChain(table, entriesOf(table, shared), {
    handle: (inner) =>
      inner.method === 'OPTIONS'
        ? empty({ headers })
        : refusal(table, new HttpError(405, undefined, undefined, { headers }), inner),
  }).handle(request)
}

function within(outer: MatchedRoute | undefined, own: MatchedRoute): MatchedRoute {
  if (!outer) return own
  const params = { ...outer.params, ...own.params }
  return { name: own.name, pattern: joinPatterns(outer.pattern, own.pattern), params }
}
