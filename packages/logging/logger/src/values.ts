export const unreadable = '[unreadable]'

/** A property's value, even if its getter throws. */
export function read(holder: object, key: string | number): unknown {
  try {
    return (holder as Record<string, unknown>)[key]
  } catch {
    return unreadable
  }
}

/** The own, enumerable keys, or none if a proxy refuses to tell. */
export function keysOf(holder: object): string[] {
  try {
    return Object.keys(holder)
  } catch {
    return []
  }
}

/** Sets a property, even one named `__proto__`. */
export function put(holder: object, key: string, value: unknown): void {
  if (key !== '__proto__') (holder as Record<string, unknown>)[key] = value
  else Object.defineProperty(holder, key, { value, enumerable: true, configurable: true })
}

export function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}

/** True for an error of any realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]'
}
