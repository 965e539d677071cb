import type { Shape } from './fields.ts'

const decimal = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i
/** A ticked checkbox sends `on`. */
const booleans = new Map([
  ['true', true],
  ['on', true],
  ['1', true],
  ['false', false],
  ['0', false],
])

function fromText(text: string, shape: Shape): unknown {
  if (shape.takesText(text)) return text
  if ((shape.takes('number') || shape.takes('integer')) && decimal.test(text)) return Number(text)
  return shape.takes('boolean') ? (booleans.get(text.toLowerCase()) ?? text) : text
}

/**
 * Gives text the type that its schema wants, and a required list that is absent no items. What does
 * not convert stays as it is, for the schema to refuse. It changes the fields that it is given.
 */
export function coerce(value: unknown, shape: Shape): unknown {
  if (shape.isUnknown) return value
  if (typeof value === 'string') return fromText(value, shape)
  if (Array.isArray(value)) return value.map((each, index) => coerce(each, shape.item(index)))
  if (Object.getPrototypeOf(value ?? 0) !== Object.prototype) return value
  const fields = value as Record<string, unknown>
  for (const name of Object.keys(fields)) {
    const wanted = shape.field(name)
    if (fields[name] !== '' || !wanted.refusesBlank) fields[name] = coerce(fields[name], wanted)
    // A browser sends an input that was left blank as empty text.
    else if (wanted.takes('null')) fields[name] = null
    else Reflect.deleteProperty(fields, name)
  }
  for (const name of shape.requiredLists()) fields[name] ??= []
  return fields
}
