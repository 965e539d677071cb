// This package depends on interfaces only, so it cannot use `checkOptions` of `@tenon/errors`.

export function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function hasMethod(value: unknown, name: string): boolean {
  return isObject(value) && typeof value[name] === 'function'
}

/** Throws a `TypeError` unless `holds`. `rule` says what the value must be. */
export function insist(holds: boolean, rule: string, value: unknown): asserts holds {
  if (holds) return
  const kind = Array.isArray(value) ? 'an array' : isObject(value) ? 'an object' : 'a function'
  const text = typeof value === 'string' ? JSON.stringify(value) : undefined
  throw new TypeError(`${rule}; got ${Object(value) === value ? kind : (text ?? String(value))}`)
}

export function checkNames(owner: string, options: object, known: readonly string[]): void {
  insist(isObject(options), `${owner}: the options must be an object`, options)
  const unknown = Object.keys(options).find((name) => !known.includes(name))
  if (unknown === undefined) return
  throw new TypeError(`${owner}: there is no option "${unknown}"; known are ${known.join(', ')}`)
}
