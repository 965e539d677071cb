// Which middleware runs for a route, and linking it around the route's handler.
import { suggestName } from '@tenon/errors/options'
import type { HandlerInterface } from '@tenon/handler-interface'
import {
  answersErrors,
  chain,
  createPipeline,
  type Middleware,
  type Pipeline,
  type PipelineEntry,
} from '@tenon/pipeline'
import { type Handover, handoverKey, routeEndpoint } from './endpoint.ts'
import {
  amending,
  amendsLate,
  notingErrors,
  step,
  withErrorHandlers,
  withParentErrorHandlers,
} from './error-responses.ts'
import { describeRoute, type Route } from './route.ts'
import { mountedTable, type RouteTable } from './route-table.ts'

type Entries = readonly PipelineEntry[]

/** The middleware of these pipelines in the order it runs, less what the router or a route ignores. */
export const entriesOf = (
  table: RouteTable,
  pipelines: readonly Pipeline[],
  ignore: readonly string[] = [],
): PipelineEntry[] =>
  pipelines
    .flatMap((each) => each.list())
    .filter(({ name }) => !table.ignored.has(name) && !ignore.includes(name))

export const globalEntries = (table: RouteTable): PipelineEntry[] =>
  entriesOf(table, [table.pipelines[0]])

export const routeEntries = (
  table: RouteTable,
  route: Route,
  own = ownPipeline(table, route),
): PipelineEntry[] => entriesOf(table, [...route.groups, ...own], route.ignore)

/** What may have been given for these entries: a function is wrapped in an object, as its `process`. */
const givenAs = (entries: Entries): unknown[] =>
  entries.flatMap(({ middleware }) => [middleware, Reflect.get(middleware, 'process')])

/** What a route requires, less what its own router runs for it anyway. */
function lacking(
  table: RouteTable,
  { requires, groups, middleware, ignore }: Route,
): readonly Middleware[] {
  if (!requires.length) return requires
  const outer = [...globalEntries(table), ...entriesOf(table, groups, ignore)]
  const running = [...middleware, ...givenAs(outer)]
  return [...new Set(requires)].filter((each) => !running.includes(each))
}

/** The middleware of an entry as it was given, if only the route's `requires` brought it in. */
export const requiredAs = (table: RouteTable, route: Route, entry: PipelineEntry): unknown =>
  lacking(table, route).find((each) => givenAs([entry]).includes(each))

const hasRun = (given: unknown, handover: Handover | undefined): boolean =>
  !!handover && (handover.route.running!.includes(given) || hasRun(given, handover.outer))

/** Asks at each request, because one router may be mounted in places with different middleware. */
const unlessRun = (entry: PipelineEntry, given: unknown): PipelineEntry =>
  step(
    (request, next) =>
      hasRun(given, request.attribute(handoverKey))
        ? next.handle(request)
        : entry.middleware.process(request, next),
    entry,
  )

function ownPipeline(table: RouteTable, route: Route): Pipeline[] {
  const middleware = [...route.middleware, ...lacking(table, route)]
  const additions = table.additions.get(route.name!) ?? []
  if (middleware.length + additions.length === 0) return []
  const pipeline = createPipeline(middleware)
  for (const addition of additions) pipeline.use(...addition)
  return [pipeline]
}

function checkIgnored(
  ignored: Iterable<string>,
  pipelines: readonly Pipeline[],
  owner: string,
): void {
  const known = pipelines.flatMap((pipeline) => pipeline.list().map(({ name }) => name))
  for (const name of ignored) {
    if (known.includes(name)) continue
    throw new Error(`${owner} cannot ignore the middleware "${name}"; ${suggestName(name, known)}`)
  }
}

/** Whether its errors go to the handlers of the router that it is mounted in. */
const borrowsCatchers = ({ catchers, parents }: RouteTable): boolean =>
  !catchers.length && parents.size > 0

function guard(table: RouteTable, entries: Entries, route?: Route): Entries {
  const { catchers } = table
  const noting = entries.map((each) => {
    const entry = amendsLate(each, catchers) ? notingErrors(each) : each
    const given = route && requiredAs(table, route, each)
    return given ? unlessRun(entry, given) : entry
  })
  return borrowsCatchers(table)
    ? withParentErrorHandlers(noting)
    : withErrorHandlers(noting, catchers)
}

/** Links the middleware of a group or route, so that what belongs outside errors sees them answered. */
export const guardedChain = (
  table: RouteTable,
  entries: Entries,
  handler: HandlerInterface,
): HandlerInterface => chain(guard(table, entries), handler)

/** Whether middleware that amends error responses stands inside any that might make one. */
const needsAmending = (
  table: RouteTable,
  isInside: boolean,
  catchers: Entries,
  outer: readonly RouteTable[],
): boolean =>
  table.routes.some((route) => {
    const mounted = mountedTable(route)
    const entries = [...routeEntries(table, route), ...(mounted ? globalEntries(mounted) : [])]
    if (entries.slice(isInside ? 0 : 1).some((entry) => amendsLate(entry, catchers))) return true
    if (!mounted || outer.includes(mounted)) return false
    return needsAmending(mounted, isInside || entries.length > 0, catchers, [...outer, table])
  })

/**
 * Links each route's middleware around its handler, and throws for any name that is unknown. Gives
 * the global middleware, with what brings error responses to the middleware that should see them.
 */
export function link(table: RouteTable, global: Entries): Entries {
  const { named, routes } = table
  const catchers = (table.catchers = global.filter(answersErrors))
  for (const name of table.additions.keys()) {
    if (named.has(name)) continue
    throw new Error(
      `Cannot add middleware to the route "${name}", which is unknown; ${suggestName(name, named.keys())}`,
    )
  }
  const own = routes.map((route) => ownPipeline(table, route))
  checkIgnored(table.ignored, [...table.pipelines, ...own.flat()], 'The router')
  for (const [index, route] of routes.entries()) {
    if (route.ignore.length) checkIgnored(route.ignore, route.groups, describeRoute(route))
    const entries = routeEntries(table, route, own[index])
    if (route.isMount) route.running = givenAs([...global, ...entries])
    route.linked = chain(guard(table, entries, route), routeEndpoint(route))
  }
  const guarded = borrowsCatchers(table) ? guard(table, global) : global
  return needsAmending(table, global.length > 0, catchers, []) ? [amending, ...guarded] : guarded
}
