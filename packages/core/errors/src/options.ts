/**
 * Checking a package's options at start-up.
 *
 * @module
 */

import { type Fields, isObject } from './is-object.ts'

/** The longest delay that a timer takes, about 25 days. With a longer one it fires at once. */
export const maxTimerMs: number = 2 ** 31 - 1

/**
 * What an option may be: a kind of value, a number in a range, one of some values, an object with
 * certain methods, an array of such, or whatever passes a test. A list of rules allows what any of
 * them allows. An option that is `undefined` always passes.
 */
export type OptionRule =
  | 'string'
  | 'boolean'
  | 'function'
  | 'array'
  | 'object'
  | 'unchecked'
  | {
      /** The least allowed. */
      readonly min: number
      /** The most allowed. */
      readonly max?: number
      /** Whether it must be whole. */
      readonly integer?: boolean
    }
  | {
      /** The allowed values. */
      readonly oneOf: readonly unknown[]
    }
  | {
      /** The methods that it must have. */
      readonly methods: readonly string[]
    }
  | {
      /** The rule for each item of an array. */
      readonly each: OptionRule
    }
  | {
      /** What passes the test, in words that follow "must be". */
      readonly expected: string
      /** Whether a value is allowed. */
      readonly test: (value: unknown) => boolean
    }
  | readonly OptionRule[]

const isList = (rule: OptionRule): rule is readonly OptionRule[] => Array.isArray(rule)

function allows(rule: OptionRule, value: unknown): boolean {
  if (rule === 'unchecked') return true
  if (rule === 'array') return Array.isArray(value)
  if (rule === 'object') return isObject(value) && !Array.isArray(value)
  if (typeof rule === 'string') return typeof value === rule
  if (isList(rule)) return rule.some((choice) => allows(choice, value))
  if ('oneOf' in rule) return rule.oneOf.includes(value)
  if ('test' in rule) return rule.test(value)
  if ('each' in rule) return Array.isArray(value) && value.every((item) => allows(rule.each, item))
  if ('methods' in rule) {
    return rule.methods.every(
      (method) => typeof (value as Fields | undefined)?.[method] === 'function',
    )
  }
  if (typeof value !== 'number' || (rule.integer && !Number.isInteger(value))) return false
  return value >= rule.min && value <= (rule.max ?? Infinity)
}

function describeRule(rule: OptionRule): string {
  if (typeof rule === 'string') return `${/^[aeiou]/.test(rule) ? 'an' : 'a'} ${rule}`
  if (isList(rule)) return rule.map(describeRule).join(', or ')
  if ('oneOf' in rule) return rule.oneOf.map(describeValue).join(' or ')
  if ('test' in rule) return rule.expected
  if ('each' in rule) return `an array, each item ${describeRule(rule.each)}`
  if ('methods' in rule)
    return `an object with ${rule.methods.map((name) => `${name}()`).join(', ')}`
  const range = rule.max === undefined ? 'up' : `to ${rule.max}`
  return `a ${rule.integer ? 'whole ' : ''}number from ${rule.min} ${range}`
}

function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'function') return 'a function'
  if (value instanceof Promise) return 'a promise; await it'
  if (Array.isArray(value)) return 'an array'
  return isObject(value) ? 'an object' : String(value)
}

function describeWrong(rule: OptionRule, value: unknown): string {
  if (typeof rule === 'string' || !('each' in rule) || !Array.isArray(value)) {
    return describeValue(value)
  }
  const index = value.findIndex((item) => !allows(rule.each, item))
  return `${describeValue(value[index])} at index ${index}`
}

/** Counts two swapped letters as one edit, since that is the commonest slip. */
function editDistance(from: string, to: string): number {
  let twoAbove: number[] = []
  let above = [...Array(to.length + 1).keys()]
  for (let down = 0; down < from.length; down++) {
    const row = [down + 1]
    for (let across = 0; across < to.length; across++) {
      const replace = above[across]! + (from[down] === to[across] ? 0 : 1)
      const isSwapped = from[down] === to[across - 1] && from[down - 1] === to[across]
      const swap = isSwapped ? twoAbove[across - 1]! + 1 : replace
      row.push(Math.min(replace, swap, above[across + 1]! + 1, row[across]! + 1))
    }
    twoAbove = above
    above = row
  }
  return above[to.length]!
}

/**
 * The end of a message about an unknown name: the nearest known one, or else up to 20 of them.
 * `maxEdits` narrows what counts as near.
 */
export function suggestName(name: string, known: Iterable<string>, maxEdits = Infinity): string {
  const names = [...new Set(known)]
  const typed = name.slice(0, 100).toLowerCase()
  let nearest: string | undefined
  let shortest = Math.floor(Math.min(typed.length / 2, 2 + typed.length / 8, maxEdits)) + 1
  for (const candidate of names) {
    const distance = editDistance(typed, candidate.toLowerCase())
    if (distance < shortest) [nearest, shortest] = [candidate, distance]
  }
  if (nearest) return `did you mean "${nearest}"?`
  if (names.length === 0) return 'there are none'
  return `known are ${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : ''}`
}

/**
 * Throws a `TypeError` for an argument that breaks its rule. Here `undefined` does not pass.
 *
 * @example
 * ```ts
 * checkValue('streamHandler', 'the stream', stream, { methods: ['write'] })
 * ```
 */
export function checkValue(owner: string, what: string, value: unknown, rule: OptionRule): void {
  if (allows(rule, value)) return
  const got = describeWrong(rule, value)
  throw new TypeError(`${owner}: ${what} must be ${describeRule(rule)}; got ${got}`)
}

/**
 * Throws a `TypeError` with the fix in it for an option that is unknown or breaks its rule. The
 * message shows a wrong value, so check a secret by other means.
 *
 * @example
 * ```ts
 * checkOptions('cors', options, { credentials: 'boolean', maxAge: { min: 0, integer: true } })
 * ```
 */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: { readonly [Name in keyof Options]-?: OptionRule },
): void {
  checkValue(owner, 'the options', options, 'object')
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const hint = suggestName(name, Object.keys(rules))
      throw new TypeError(`${owner}: there is no option "${name}"; ${hint}`)
    }
    if (value !== undefined) checkValue(owner, `"${name}"`, value, rules[name as keyof Options])
  }
}
