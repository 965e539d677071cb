import type { ServerResponse } from 'node:http'

type Method = (...args: unknown[]) => unknown

const depthKey = Symbol('depth')

/** Whose calls go through to the response beneath: this overlay's, and those of all above it. */
let bypassed: { res: ServerResponse; depth: number } | undefined

function descriptorOf(object: object | null, name: string): PropertyDescriptor | undefined {
  if (object === null) return undefined
  return (
    Object.getOwnPropertyDescriptor(object, name) ??
    descriptorOf(Object.getPrototypeOf(object) as object | null, name)
  )
}

/**
 * Members laid over one response object, as Node's middleware has always done: Express gives every
 * route the same `res`, so it cannot be swapped. `beneath` is the response as it was.
 */
export class Overlay {
  readonly beneath: ServerResponse
  readonly #res: ServerResponse
  readonly #depth: number
  readonly #covered = new Map<PropertyKey, () => unknown>()

  constructor(res: ServerResponse & { [depthKey]?: number }) {
    this.#res = res
    this.#depth = res[depthKey] = (res[depthKey] ?? 0) + 1
    // Each bridge brings its own listeners, and Node would take them for a leak.
    if (res.getMaxListeners() > 0) res.setMaxListeners(res.getMaxListeners() + 10)
    this.beneath = new Proxy(res, {
      get: (_, name) =>
        this.#bypass(() => {
          const read = this.#covered.get(name)
          const value: unknown = read ? read() : Reflect.get(res, name)
          if (typeof value !== 'function') return value
          return (...args: unknown[]) => this.#bypass(() => (value as Method).apply(res, args))
        }),
    })
  }

  method(name: string, replacement: (...args: never[]) => unknown): void {
    const res = this.#res
    const original = Reflect.get(res, name) as Method
    // An earlier overlay of ours stays beneath too.
    if (!this.#covered.has(name)) this.#covered.set(name, () => original)
    const value: Method = (...args) =>
      this.#isBypassed() ? original.apply(res, args) : (replacement as Method)(...args)
    Object.defineProperty(res, name, { value, configurable: true, writable: true })
  }

  getter(name: string, replacement: () => unknown): void {
    const res = this.#res
    const descriptor = descriptorOf(res, name)
    const original = (): unknown => (descriptor?.get ? descriptor.get.call(res) : descriptor?.value)
    if (!this.#covered.has(name)) this.#covered.set(name, original)
    const get = (): unknown => (this.#isBypassed() ? original() : replacement())
    Object.defineProperty(res, name, { get, set() {}, configurable: true })
  }

  #isBypassed(): boolean {
    return bypassed?.res === this.#res && bypassed.depth <= this.#depth
  }

  #bypass<T>(work: () => T): T {
    const previous = bypassed
    bypassed = { res: this.#res, depth: this.#depth }
    try {
      return work()
    } finally {
      bypassed = previous
    }
  }
}
