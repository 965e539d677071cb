import { suggestName } from '@tenon/errors/options'
import type { TrailingSlash } from '@tenon/message'
import type { Middleware, Pipeline, PipelineEntry, Placement } from '@tenon/pipeline'
import type { Refuse } from './endpoint.ts'
import { parsePattern, type Pattern } from './pattern.ts'
import { describeRoute, mountedRoutes, type Route } from './route.ts'
import { createTree, type Tree } from './tree.ts'

/** All that was registered with one router and its groups. */
export interface RouteTable {
  readonly trailingSlash: TrailingSlash | undefined
  readonly refuse: Refuse | undefined
  readonly tree: Tree
  readonly routes: Route[]
  readonly named: Map<string, Route>
  /** The global middleware, and then that of each group. */
  readonly pipelines: [Pipeline, ...Pipeline[]]
  /** Middleware for routes, by the route's name. */
  readonly additions: Map<string, [Middleware, Placement | undefined][]>
  readonly ignored: Set<string>
  /** The tables that this one is mounted in. */
  readonly parents: Set<RouteTable>
  /** Finding a name in a mounted router lists all of its routes, so what was found is kept. */
  readonly found: Map<string, Pattern>
  /** Rises with every change, so that what was linked before it is linked again. */
  version: number
  /** The router's own error handlers, as of the last linking. */
  catchers: readonly PipelineEntry[]
}

/** The table of each router, by which a parent tells it that it is mounted. */
export const tables: WeakMap<object, RouteTable> = /* @__PURE__ */ new WeakMap()

export const createTable = (
  global: Pipeline,
  trailingSlash: TrailingSlash | undefined,
  refuse: Refuse | undefined,
): RouteTable => ({
  trailingSlash,
  refuse,
  tree: createTree(trailingSlash === 'strict'),
  routes: [],
  named: new Map(),
  pipelines: [global],
  additions: new Map(),
  ignored: new Set(),
  parents: new Set(),
  found: new Map(),
  version: 0,
  catchers: [],
})

/** The table of the router that a route mounts. */
export const mountedTable = (route: Route): RouteTable | undefined =>
  route.isMount ? tables.get(route.handler) : undefined

/** Has this router linked again, and those that it is mounted in. */
export function markChanged(table: RouteTable, seen = new Set<RouteTable>()): void {
  if (seen.has(table)) return
  table.version++
  for (const parent of table.parents) markChanged(parent, seen.add(table))
}

export function addRoute(table: RouteTable, route: Route): void {
  const { name } = route
  const namesake = name !== undefined && table.named.get(name)
  if (namesake) {
    throw new Error(
      `${describeRoute(route)} has the name of ${describeRoute(namesake)}; rename one`,
    )
  }
  table.tree.add(route)
  table.routes.push(route)
  if (name !== undefined) table.named.set(name, route)
  markChanged(table)
  const mounted = mountedTable(route)
  if (!mounted) return
  mounted.parents.add(table)
  mounted.version++
}

/** The pattern of a named route, of this router or of one mounted in it. */
export function patternOf({ named, found, routes }: RouteTable, name: string): Pattern {
  const known = named.get(name)?.pattern ?? found.get(name)
  if (known) return known
  const mounted = routes.flatMap((route) => mountedRoutes(route) ?? [])
  const match = mounted.find((route) => route.name === name)
  if (!match) {
    const names = [...routes, ...mounted].flatMap((route) => route.name ?? [])
    throw new Error(`There is no route named "${name}"; ${suggestName(name, names)}`)
  }
  const pattern = parsePattern(match.pattern)
  found.set(name, pattern)
  return pattern
}
