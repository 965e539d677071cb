import { describeRoute, type Route } from './route.ts'
import { isOptional, parameterNames, type RouteSegment } from './pattern.ts'

/** One method of a route at one place in the tree. Optional parameters give it several places. */
export interface Leaf {
  readonly method: string
  /** Whether its path ends in a slash; `undefined` where either spelling is its own. */
  readonly slash: boolean | undefined
  readonly names: readonly string[]
  readonly route: Route
}

// Leaves are plain lists, not maps by method: in a large table, a lookup's time goes to the objects
// that it must fetch from memory.
export class Node {
  literals: Map<string, Node> | undefined
  /** Those with a constraint come first. */
  parameters: Node[] | undefined
  /** What the parameter that leads here must fit. */
  constraint: RegExp | undefined
  leaves: Leaf[] | undefined
  wildcards: Leaf[] | undefined
  mounts: Leaf[] | undefined
}

/** Each way to spell the segments with and without the optional ones, earlier ones kept first. */
function variantsOf(segments: readonly RouteSegment[]): RouteSegment[][] {
  return segments.reduce<RouteSegment[][]>(
    (variants, segment) =>
      variants.flatMap((start) =>
        isOptional(segment) ? [[...start, segment], start] : [[...start, segment]],
      ),
    [[]],
  )
}

function childFor(node: Node, segment: RouteSegment): Node {
  if (segment.kind === 'wildcard') return node
  if (segment.kind === 'literal') {
    const child = node.literals?.get(segment.text) ?? new Node()
    node.literals = (node.literals ?? new Map<string, Node>()).set(segment.text, child)
    return child
  }
  const { constraint } = segment
  const siblings = node.parameters ?? []
  let child = siblings.find((each) => each.constraint?.source === constraint?.source)
  if (!child) {
    child = new Node()
    child.constraint = constraint
    node.parameters = siblings.toSpliced(
      siblings.filter((each) => each.constraint).length,
      0,
      child,
    )
  }
  return child
}

const passesOn = ({ handler }: Route): boolean => 'process' in handler

/** Routes by segment, so that a lookup costs as much as the path is long, however many there are. */
export interface Tree {
  readonly root: Node
  /** Paths with no parameter and no escape, which one lookup finds. */
  readonly plain: ReadonlyMap<string, Node>
  add(route: Route): void
}

export function createTree(slashMatters: boolean): Tree {
  const root = new Node()
  const plain = new Map<string, Node>()
  const lists = new Map<string, readonly string[]>()

  function add(route: Route): void {
    const { segments, text } = route.pattern
    const kind = route.isMount
      ? 'mounts'
      : segments.at(-1)?.kind === 'wildcard'
        ? 'wildcards'
        : 'leaves'
    const places = new Map<Node, Leaf[]>()
    for (const variant of variantsOf(segments)) {
      const node = variant.reduce(childFor, root)
      if (places.has(node)) continue
      const slash = kind === 'wildcards' || variant.length === 0 ? undefined : route.pattern.slash
      const names = share(parameterNames(variant))
      const leaves = route.methods.map((method) => ({ method, slash, names, route }))
      for (const leaf of leaves) refuseDuplicate(node[kind] ?? [], leaf)
      places.set(node, leaves)
    }
    for (const [node, leaves] of places) {
      node[kind] = node[kind]?.concat(leaves) ?? leaves
      if (kind === 'leaves' && !/[:%]/.test(text)) plain.set(text, node)
    }
  }

  /** One list for all the routes whose parameters have these names. */
  function share(names: readonly string[]): readonly string[] {
    const key = names.join('/')
    if (!lists.has(key)) lists.set(key, names)
    return lists.get(key)!
  }

  function refuseDuplicate(list: readonly Leaf[], { route, method, slash }: Leaf): void {
    const rival = list.find((other) =>
      route.isMount
        ? !passesOn(other.route)
        : other.method === method && (!slashMatters || other.slash === slash),
    )
    if (!rival) return
    throw new Error(
      `${describeRoute(route)} can never match, because ${describeRoute(rival.route)} takes the same requests; remove or change one`,
    )
  }

  return { root, plain, add }
}
