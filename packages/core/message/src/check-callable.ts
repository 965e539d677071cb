/** The names that a factory gives its first parameter. */
const factoryStart =
  /^(?:async\b\s*)?(?:function\b\s*[\w$]*\s*)?\(?\s*(?:options|opts|config|settings|logger|container|root)\s*[,=)]/

/** Tenon's own factories of handlers. */
const handlerFactory = /^(?:create(?:App|Kernel|Router)|staticServer)$/

/**
 * A middleware that works has a use for `next`. A function such as `listUsers(options)` can work as
 * a handler, so there its parameters prove nothing.
 */
function isFactory(name: string, source: string, method: string | undefined): boolean {
  if (!factoryStart.test(source)) return false
  if (method !== 'process') return handlerFactory.test(name)
  return name !== '' && !/^[^)]*,\s*_?next\b/.test(source)
}

/**
 * Throws for a function that could answer no request: a class, or a factory that was not called.
 * Anything else passes.
 *
 * @param subject What the value was given as, such as `The fallback`.
 * @param method The method by which an object would do that job. A class may have it as a static one.
 */
export function checkCallable(subject: string, value: unknown, method?: string): void {
  if (typeof value !== 'function') return
  const has = (holder: unknown): boolean =>
    !!method && typeof (holder as Record<string, unknown> | undefined)?.[method] === 'function'
  if (has(value)) return
  const { name } = value
  const source = Function.prototype.toString.call(value)
  if (/^class[\s{]/.test(source) || has(value.prototype)) {
    const fix = method
      ? `an instance with ${method}(), as in new ${name || 'TheClass'}()`
      : 'a function'
    throw new TypeError(`${subject} is ${name ? `the class ${name}` : 'a class'}; give ${fix}`)
  }
  if (isFactory(name, source, method)) {
    throw new TypeError(`${subject} is a factory that was not called; write ${name}(…)`)
  }
}
