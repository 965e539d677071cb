const maxEntries = 2000
const maxKeyLength = 200

/** Remembers `compute` for short texts that recur, such as keys and messages, in bounded memory. */
export function memo<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>()
  return (text) => {
    let result = known.get(text)
    if (result !== undefined) return result
    if (text.length > maxKeyLength) return compute(text)
    // A copy, since a slice keeps alive all of the text that it was cut from, such as a body.
    const key = ` ${text}`.slice(1)
    result = compute(key)
    if (known.size === maxEntries) known.clear()
    known.set(key, result)
    return result
  }
}
