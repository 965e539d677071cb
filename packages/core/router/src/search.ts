import type { MatchedRoute } from '@tenon/message'
import { anyMethod, type Route } from './route.ts'
import type { Leaf, Node, Tree } from './tree.ts'

/** One lookup of a path. Literal beats parameter beats wildcard beats mount, with backtracking. */
export class Search {
  /** Whether the path ends in a slash. The root does not count as doing so. */
  readonly slash: boolean
  /** For a mount, the offset in the path at which its prefix ends. */
  restAt = 0
  readonly #method: string
  readonly #path: string
  readonly #end: number
  readonly #encoded: boolean
  readonly #strict: boolean
  readonly #values: string[] = []
  #passed: readonly Route[] | undefined
  #others: Leaf[] | undefined

  constructor(method: string, path: string, strict: boolean) {
    const endsInSlash = path.charCodeAt(path.length - 1) === 0x2f
    this.#method = method
    this.#path = path
    this.#end = endsInSlash ? path.length - 1 : path.length
    this.slash = endsInSlash && path.length > 1
    this.#encoded = path.includes('%')
    this.#strict = strict
  }

  /** Whether the path decodes. Nothing else here may be asked of one that does not. */
  get isWellFormed(): boolean {
    try {
      if (this.#encoded) decodeURIComponent(this.#path)
      return true
    } catch {
      return false
    }
  }

  /** The best match, leaving out the mounts that have already passed the request on. */
  find(tree: Tree, passed?: readonly Route[]): Leaf | undefined {
    this.#passed = passed
    return this.#pick(tree.plain.get(this.#path)?.leaves) ?? this.#walk(tree.root, 0)
  }

  /** After `find` gave nothing: the routes that have this path and other methods. */
  otherRoutes(tree: Tree): Route[] {
    const others: Leaf[] = (this.#others = [])
    this.#walk(tree.root, 0)
    return others.map(({ route }) => route)
  }

  matchOf({ names, route }: Leaf): MatchedRoute {
    const params: Record<string, string> = {}
    for (let index = 0; index < names.length; index++) params[names[index]!] = this.#values[index]!
    return { name: route.name, pattern: route.pattern.text, params }
  }

  /** `start` is the offset of the slash before the next segment. */
  #walk(node: Node, start: number): Leaf | undefined {
    const found = start >= this.#end ? this.#pick(node.leaves) : this.#descend(node, start)
    if (found !== undefined) return found

    const wildcard = this.#pick(node.wildcards)
    if (wildcard !== undefined) {
      this.#values.push(this.#decode(this.#path.slice(start + 1)))
      return wildcard
    }
    this.restAt = start
    return node.mounts?.find(
      (mount) => !this.#passed?.includes(mount.route) && (start < this.#end || this.#allows(mount)),
    )
  }

  #descend(node: Node, start: number): Leaf | undefined {
    let next = this.#path.indexOf('/', start + 1)
    if (next === -1) next = this.#end
    const segment = this.#decode(this.#path.slice(start + 1, next))

    const literal = node.literals?.get(segment)
    let found = literal && this.#walk(literal, next)
    if (found !== undefined || node.parameters === undefined || segment === '') return found

    this.#values.push(segment)
    for (const child of node.parameters) {
      if (child.constraint?.test(segment) ?? true) found = this.#walk(child, next)
      if (found !== undefined) return found
    }
    this.#values.pop()
    return undefined
  }

  #pick(leaves: readonly Leaf[] | undefined): Leaf | undefined {
    if (leaves === undefined) return undefined
    this.#others?.push(...leaves.filter((leaf) => this.#allows(leaf)))
    return (
      this.#firstFor(this.#method, leaves) ??
      (this.#method === 'HEAD' ? this.#firstFor('GET', leaves) : undefined) ??
      this.#firstFor(anyMethod, leaves)
    )
  }

  #firstFor(method: string, leaves: readonly Leaf[]): Leaf | undefined {
    for (const leaf of leaves) if (leaf.method === method && this.#allows(leaf)) return leaf
    return undefined
  }

  #allows({ slash }: Leaf): boolean {
    return !this.#strict || slash === undefined || slash === this.slash
  }

  #decode(text: string): string {
    return this.#encoded ? decodeURIComponent(text) : text
  }
}
