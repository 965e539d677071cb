import type { SettingValue } from './types.ts'

/** One key of the configuration. */
export class Setting {
  value: SettingValue
  readonly #expected: string
  readonly #read: (given: unknown) => SettingValue | undefined

  constructor(
    initial: SettingValue,
    expected: string,
    read: (given: unknown) => SettingValue | undefined,
  ) {
    this.value = initial
    this.#expected = expected
    this.#read = read
  }

  /** Text counts as the value that it spells, since that is all an environment can hold. */
  set(given: unknown, subject: string): void {
    const value = this.#read(given)
    if (value === undefined)
      throw new TypeError(`${subject} must be ${this.#expected}; got ${describe(given)}`)
    this.value = value
  }
}

/** Settings and further sections, by key. */
export type Section = Map<string, Setting | Section>

export function describe(given: unknown): string {
  if (Array.isArray(given))
    return given.every(isText) ? 'a list' : 'a list with something else in it'
  if (typeof given === 'string') return JSON.stringify(given.slice(0, 100))
  if (given instanceof Promise) return 'a promise; await it'
  return typeof given === 'object' && given !== null ? 'an object' : String(given)
}

const isText = (value: unknown): value is string => typeof value === 'string'
const wordOf = (given: unknown): string =>
  typeof given === 'object'
    ? ''
    : String(given as string)
        .trim()
        .toLowerCase()

function readFlag(given: unknown): boolean | undefined {
  if (/^(?:true|yes|on|1)$/.test(wordOf(given))) return true
  return /^(?:false|no|off|0)$/.test(wordOf(given)) ? false : undefined
}

function readNumber(given: unknown): number | undefined {
  if (typeof given === 'number') return Number.isNaN(given) ? undefined : given
  return /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/.test(wordOf(given))
    ? Number(given)
    : undefined
}

function readList(given: unknown): readonly string[] | undefined {
  if (Array.isArray(given)) return given.every(isText) ? [...given] : undefined
  if (!isText(given)) return undefined
  if (!given.trim().startsWith('['))
    return given
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean)
  try {
    return readList(JSON.parse(given))
  } catch {
    return undefined
  }
}

/** A setting that takes values of the same type as its default, if that is a type we can read. */
export function settingLike(initial: unknown): Setting | undefined {
  if (typeof initial === 'boolean') return new Setting(initial, 'true or false', readFlag)
  if (typeof initial === 'number')
    return new Setting(initial, 'a number such as 1500 or 0.5', readNumber)
  if (isText(initial))
    return new Setting(initial, 'text', (given) => (isText(given) ? given : undefined))
  if (!Array.isArray(initial) || !initial.every(isText)) return undefined
  return new Setting([...initial], 'a list of texts', readList)
}

export function choice(initial: string | boolean, ...others: (string | boolean)[]): Setting {
  const choices = [initial, ...others]
  return new Setting(initial, choices.map(describe).join(' or '), (given) =>
    choices.find((each) => each === (readFlag(given) ?? wordOf(given))),
  )
}

export function size(initial: number): Setting {
  return new Setting(initial, 'a whole number of bytes, such as 1048576', (given) => {
    const bytes = readNumber(given) ?? -1
    return bytes >= 0 && Math.floor(bytes) === bytes ? bytes : undefined
  })
}

/** Every setting under a section, with the keys that lead to it. */
export function* settingsOf(
  section: Section,
  path: readonly string[] = [],
): Generator<[string[], Setting]> {
  for (const [key, node] of section) {
    if (node instanceof Setting) yield [[...path, key], node]
    else yield* settingsOf(node, [...path, key])
  }
}
