/**
 * A value, or a promise of it.
 *
 * The caller must be ready for both, and for a throw as well as a rejection. The implementer should
 * return the plain value when it has it: that is what keeps a synchronous chain synchronous.
 */
export type Awaitable<T> = T | Promise<T>
