import type { HandlerFunction, HandlerInterface } from '@tenon/handler-interface'
import { toHandler } from '@tenon/message/framework'
import type { Awaitable, RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { MiddlewareInterface } from '@tenon/middleware-interface'
import { chain } from './chain.ts'
import {
  createEntry,
  type Middleware,
  type PipelineEntry,
  type PlacedEntry,
  type Placement,
} from './entry.ts'
import { checkKnown, orderEntries } from './order.ts'

/** An ordered list of middleware. It is itself a middleware, so pipelines nest. */
export interface Pipeline extends MiddlewareInterface {
  /** Adds a middleware. A neighbour that it names may be added later. */
  use(middleware: Middleware, placement?: Placement): this
  /** Takes out the entries of this name, which must be there now. What stood beside them stays put. */
  remove(name: string): this
  /** Leaves out the entries of this name, whether they were added before this call or after it. */
  ignore(name: string): this
  /** The final order, outermost first. Throws for an unknown name or a cycle. */
  list(): PipelineEntry[]
  /** A handler that runs the pipeline as it is now, and then `handler`. Throws as `list` does. */
  link(handler: HandlerInterface | HandlerFunction): HandlerInterface
  /** Throws as `list` does, and prepares each middleware. */
  prepare(): void
}

class MiddlewarePipeline implements Pipeline {
  readonly name = 'pipeline'
  readonly #entries: PlacedEntry[] = []
  // Both stay among the entries, to hold the place of their neighbours.
  readonly #removed = new Set<PlacedEntry>()
  readonly #ignored = new Set<string>()
  #ordered: PipelineEntry[] | undefined
  #linked: { next: HandlerInterface; handler: HandlerInterface } | undefined

  get answersPreflights(): boolean {
    return this.list().some(({ middleware }) => middleware.answersPreflights)
  }

  use(middleware: Middleware, placement: Placement = {}): this {
    const entry = createEntry(middleware, placement)
    const clashes = (other: PlacedEntry): boolean =>
      other.name === entry.name &&
      !this.#removed.has(other) &&
      (placement.name ?? other.placement.name) !== undefined
    if (this.#entries.some(clashes)) {
      throw new Error(`Two middleware are named "${entry.name}"; rename one, or remove the first`)
    }
    this.#entries.push(entry)
    return this.#changed()
  }

  remove(name: string): this {
    checkKnown('Cannot remove the middleware', name, this.#entries)
    for (const entry of this.#entries) if (entry.name === name) this.#removed.add(entry)
    return this.#changed()
  }

  ignore(name: string): this {
    this.#ignored.add(name)
    return this.#changed()
  }

  list(): PipelineEntry[] {
    for (const name of this.#ignored)
      checkKnown('Cannot ignore the middleware', name, this.#entries)
    this.#ordered ??= orderEntries(this.#entries)
      .filter((entry) => !this.#removed.has(entry) && !this.#ignored.has(entry.name))
      .map(({ name, priority, middleware }) => ({ name, priority, middleware }))
    return [...this.#ordered]
  }

  link(handler: HandlerInterface | HandlerFunction): HandlerInterface {
    return chain(this.list(), toHandler(handler))
  }

  prepare(): void {
    for (const { middleware } of this.list()) middleware.prepare?.()
  }

  process(request: RequestInterface, next: HandlerInterface): Awaitable<ResponseInterface> {
    if (this.#linked?.next !== next) this.#linked = { next, handler: this.link(next) }
    return this.#linked.handler.handle(request)
  }

  #changed(): this {
    this.#ordered = this.#linked = undefined
    return this
  }
}

/**
 * A pipeline, optionally with its first middleware.
 *
 * @example
 * ```ts
 * const handler = createPipeline([responseTime(), errorHandler()]).link(router)
 * ```
 */
export function createPipeline(middleware: readonly Middleware[] = []): Pipeline {
  const pipeline = new MiddlewarePipeline()
  for (const each of middleware) pipeline.use(each)
  return pipeline
}
