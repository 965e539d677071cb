import { describeRoute, type Route } from './route.ts'
import { isOptional, parameterNames, type Segment } from './pattern.ts'

/** A route at one place in the tree. One with optional parameters stands at several. */
export interface Leaf {
  readonly route: Route
  readonly names: readonly string[]
  /** Whether its path ends in a slash; `undefined` where either spelling is its own. */
  readonly slash: boolean | undefined
}

/** By method. There are two leaves only where `/a` and `/a/` are different routes. */
export type Leaves = Map<string, Leaf[]>

export class Node {
  literals: Map<string, Node> | undefined
  /** Those with a constraint come first. */
  parameters: { constraint: RegExp | undefined; node: Node }[] | undefined
  leaves: Leaves | undefined
  wildcards: Leaves | undefined
  mounts: Leaf[] | undefined
}

/** Each way to spell the segments with and without the optional ones, earlier ones kept first. */
function variantsOf(segments: readonly Segment[]): Segment[][] {
  return segments.reduce<Segment[][]>(
    (variants, segment) =>
      variants.flatMap((start) =>
        isOptional(segment) ? [[...start, segment], start] : [[...start, segment]],
      ),
    [[]],
  )
}

function childFor(node: Node, segment: Segment): Node {
  if (segment.kind === 'wildcard') return node
  if (segment.kind === 'literal') {
    const child = node.literals?.get(segment.text) ?? new Node()
    node.literals = (node.literals ?? new Map<string, Node>()).set(segment.text, child)
    return child
  }
  const { constraint } = segment
  const edges = (node.parameters ??= [])
  let edge = edges.find((each) => each.constraint?.source === constraint?.source)
  if (edge === undefined) {
    edge = { constraint, node: new Node() }
    const lastIsFree = edges.length > 0 && edges.at(-1)?.constraint === undefined
    edges.splice(edges.length - Number(lastIsFree), 0, edge)
  }
  return edge.node
}

const passesOn = ({ handler }: Route): boolean => 'process' in handler

/** Routes by segment, so that a lookup costs as much as the path is long, however many there are. */
export class Tree {
  readonly root = new Node()
  /** Paths with no parameter and no escape, which one lookup finds. */
  readonly plain = new Map<string, Leaves>()
  readonly #slashMatters: boolean

  constructor(slashMatters: boolean) {
    this.#slashMatters = slashMatters
  }

  add(route: Route): void {
    const places = new Map<Leaf[], Leaf>()
    for (const segments of variantsOf(route.pattern.segments)) {
      const isWildcard = segments.at(-1)?.kind === 'wildcard'
      const slash = isWildcard || segments.length === 0 ? undefined : route.pattern.slash
      const leaf = { route, names: parameterNames(segments), slash }
      for (const list of this.#listsFor(route, segments, isWildcard)) {
        if (!places.has(list)) places.set(list, leaf)
      }
    }
    for (const [list, leaf] of places) this.#refuseDuplicate(list, leaf)
    for (const [list, leaf] of places) list.push(leaf)
  }

  #listsFor(route: Route, segments: readonly Segment[], isWildcard: boolean): Leaf[][] {
    const node = segments.reduce(childFor, this.root)
    if (route.isMount) return [(node.mounts ??= [])]
    const leaves: Leaves = isWildcard ? (node.wildcards ??= new Map()) : (node.leaves ??= new Map())
    const { text } = route.pattern
    if (!/[:*%]/.test(text)) this.plain.set(text, leaves)
    return route.methods.map((method) => {
      const list = leaves.get(method) ?? []
      leaves.set(method, list)
      return list
    })
  }

  #refuseDuplicate(list: readonly Leaf[], { route, slash }: Leaf): void {
    const rival = list.find((other) =>
      route.isMount ? !passesOn(other.route) : !this.#slashMatters || other.slash === slash,
    )
    if (rival === undefined) return
    throw new Error(
      `${describeRoute(route)} can never match, because ${describeRoute(rival.route)} takes the same requests; remove or change one`,
    )
  }
}
