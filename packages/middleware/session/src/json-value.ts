const maxDepth = 100

function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value)
  // Not compared with Object.prototype: the value may come from another realm.
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

function findFault(value: unknown, depth: number): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value)
  if (typeof value !== 'object') return value === undefined ? 'undefined' : `a ${typeof value}`
  if (depth >= maxDepth) return `a cycle, or over ${maxDepth} levels`
  if (!Array.isArray(value) && !isPlain(value)) return `an instance of ${value.constructor.name}`
  const children: unknown[] = Array.isArray(value)
    ? value
    : Object.values(value).filter((child) => child !== undefined)
  for (const child of children) {
    const fault = findFault(child, depth + 1)
    if (fault !== undefined) return fault
  }
  return undefined
}

/** Throws for a value that would come back from JSON as something else. */
export function checkJsonValue(key: string, value: unknown): void {
  const fault = findFault(value, 0)
  if (fault === undefined) return
  throw new TypeError(
    `The session value ${JSON.stringify(key)} holds ${fault}; store strings, numbers, booleans, null, arrays and plain objects`,
  )
}
