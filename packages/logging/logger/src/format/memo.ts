const maxEntries = 2000
const maxKeyLength = 200

/** Remembers `compute` for short texts that recur, such as keys and messages, in bounded memory. */
export function memo<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>()
  return (text) => {
    let result = known.get(text)
    if (result !== undefined) return result
    result = compute(text)
    if (text.length > maxKeyLength) return result
    if (known.size === maxEntries) known.clear()
    known.set(text, result)
    return result
  }
}
