const maxValues = 256
const maxLength = 256

/**
 * A parser of a header that remembers its results, which callers must not change. A site sends the same
 * few values again and again. Clients can send any, hence the bounds.
 */
export function remembered<T>(parse: (header: string | null) => T): (header: string | null) => T {
  const results = new Map<string | null, T>()
  return (header) => {
    if (results.has(header)) return results.get(header)!
    const result = parse(header)
    if (results.size === maxValues) results.clear()
    if (header === null || header.length <= maxLength) results.set(header, result)
    return result
  }
}
