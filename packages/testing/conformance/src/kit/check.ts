import { show } from './show.ts'

/** What a check found. The case that it ends adds the contract and the rule. */
export class Mismatch extends Error {
  readonly expected: string
  readonly received: string

  constructor(what: string, expected: string, received: string) {
    super(what)
    this.expected = expected
    this.received = received
  }
}

const isData = (value: unknown): value is object =>
  Array.isArray(value) ||
  (typeof value === 'object' &&
    value !== null &&
    Object.prototype.toString.call(value) === '[object Object]')

export function isEqual(one: unknown, other: unknown): boolean {
  if (Object.is(one, other)) return true
  if (ArrayBuffer.isView(one) && ArrayBuffer.isView(other)) {
    const [left, right] = [one as Uint8Array, other as Uint8Array]
    return left.length === right.length && left.every((byte, index) => byte === right[index])
  }
  if (!isData(one) || !isData(other) || Array.isArray(one) !== Array.isArray(other)) return false
  if (Array.isArray(one) && one.length !== (other as unknown[]).length) return false
  const keys = new Set([...Object.keys(one), ...Object.keys(other)])
  return [...keys].every((key) => isEqual(Reflect.get(one, key), Reflect.get(other, key)))
}

const isLong = (value: unknown): value is string | Uint8Array =>
  (typeof value === 'string' && value.length > 100) || value instanceof Uint8Array

/** A message shows only the start of a long value, which may be the same in both. */
function whereTheyDiffer(one: unknown, other: unknown): string {
  if (!isLong(one) || !isLong(other)) return ''
  let index = 0
  while (index < one.length && one[index] === other[index]) index++
  return `, which first differs at index ${index}`
}

/** Compares by content. */
export function equal(what: string, received: unknown, expected: unknown): void {
  if (isEqual(received, expected)) return
  throw new Mismatch(what, show(expected), show(received) + whereTheyDiffer(received, expected))
}

/** For what no single value describes: `expected` is in words. */
export function check(
  holds: boolean,
  what: string,
  expected: string,
  received: unknown,
): asserts holds {
  if (!holds) throw new Mismatch(what, expected, show(received))
}

/** Gives what `action` throws there and then, which must have the given name. */
export function throws(what: string, action: () => unknown, name?: string): unknown {
  let result: unknown
  try {
    result = action()
  } catch (error) {
    check(name === undefined || (error as Error | null)?.name === name, what, `a ${name}`, error)
    return error
  }
  throw new Mismatch(what, `a thrown ${name ?? 'error'}`, `no error, and ${show(result)}`)
}

export type Settled<T> =
  | { readonly failed: false; readonly value: T }
  | { readonly failed: true; readonly error: unknown }

/** How `action` ends, with a throw and a rejection alike. A failed check inside it still fails. */
export async function settle<T>(action: () => T): Promise<Settled<Awaited<T>>> {
  try {
    return { failed: false, value: await action() }
  } catch (error) {
    if (error instanceof Mismatch) throw error
    return { failed: true, error }
  }
}

/** Gives what `action` throws or rejects with. */
export async function fails(what: string, action: () => unknown): Promise<unknown> {
  const result = await settle(action)
  if (result.failed) return result.error
  throw new Mismatch(what, 'a throw or a rejection', `no error, and ${show(result.value)}`)
}
