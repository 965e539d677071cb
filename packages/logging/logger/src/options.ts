import { logLevels } from './levels.ts'

/** What a value must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean]

export const aString: Rule = ['a string', (value) => typeof value === 'string']
export const aBoolean: Rule = ['a boolean', (value) => typeof value === 'boolean']
export const aFunction: Rule = ['a function', (value) => typeof value === 'function']
export const aLevel: Rule = oneOf(logLevels)
export const anObject: Rule = [
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
]

export function oneOf(choices: readonly unknown[]): Rule {
  return [`one of ${choices.join(', ')}`, (value) => choices.includes(value)]
}

export function wholeNumber(min: number): Rule {
  const test = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= min
  return [`a whole number from ${min} up`, test]
}

export function withMethods(...names: string[]): Rule {
  return [
    `an object with ${names.map((name) => `${name}()`).join(', ')}`,
    (value) => names.every((name) => typeof Reflect.get(Object(value), name) === 'function'),
  ]
}

export function listOf([expected, test]: Rule): Rule {
  return [`an array, each item ${expected}`, (value) => Array.isArray(value) && value.every(test)]
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'function') return 'a function'
  if (Array.isArray(value)) return `[${value.slice(0, 10).map(describeItem).join(', ')}]`
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

const describeItem = (item: unknown): string => (Array.isArray(item) ? 'an array' : describe(item))

export function check(owner: string, what: string, value: unknown, [expected, test]: Rule): void {
  if (test(value)) return
  throw new TypeError(`${owner}: ${what} must be ${expected}; got ${describe(value)}`)
}

/** A small twin of the one in `@tenon/errors`, as this package depends on interfaces only. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  rules: { readonly [Name in keyof Options]-?: Rule },
): void {
  check(owner, 'the options', options, anObject)
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(', ')
      throw new TypeError(`${owner}: there is no option "${name}"; known are ${known}`)
    }
    if (value !== undefined) check(owner, `"${name}"`, value, rules[name as keyof Options])
  }
}
