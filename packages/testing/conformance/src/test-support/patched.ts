/** By member: what stands in its place, given the real object. */
export type Patch<T> = { [Name in keyof T]?: (real: T) => unknown }

/** `real` with some members replaced, in the copies that its `with…` methods make too. */
export function patched<T extends object>(real: T, patch: Patch<T> = {}): T {
  return new Proxy(real, {
    get(_, key) {
      const name = key as keyof T
      const value = Object.hasOwn(patch, name) ? patch[name]!(real) : real[name]
      if (typeof value !== 'function' || name === 'trailers') return value
      return (...input: unknown[]) => {
        const result = value.apply(real, input)
        return String(key).startsWith('with') ? patched(result, patch) : result
      }
    },
  })
}
