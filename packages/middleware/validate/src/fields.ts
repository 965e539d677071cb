import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec'

interface JsonSchema {
  readonly type?: unknown
  readonly properties?: Readonly<Record<string, JsonSchema>>
  readonly anyOf?: readonly JsonSchema[]
  readonly oneOf?: readonly JsonSchema[]
  readonly allOf?: readonly JsonSchema[]
}

const branches = ({ anyOf = [], oneOf = [], allOf = [] }: JsonSchema): JsonSchema[] => [
  ...anyOf,
  ...oneOf,
  ...allOf,
]

const takesList = (schema: JsonSchema): boolean =>
  [schema.type].flat().includes('array') || branches(schema).some(takesList)

function listsOf(schema: JsonSchema): string[] {
  const own = Object.entries(schema.properties ?? {}).filter(([, field]) => takesList(field))
  return [...own.map(([name]) => name), ...branches(schema).flatMap(listsOf)]
}

/** The fields that a schema wants as lists, if its library can describe it as JSON Schema. */
export function declaredLists(schema: StandardSchemaV1): string[] {
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>
  try {
    // Without this option, one date makes zod refuse the whole schema.
    const libraryOptions = { unrepresentable: 'any' }
    return listsOf(jsonSchema?.input({ target: 'draft-2020-12', libraryOptions }) ?? {})
  } catch {
    return []
  }
}

/** A query or a form as an object. A name that repeats, ends in `[]` or is in `lists` gives a list. */
export function toFields(
  pairs: Iterable<readonly [string, unknown]>,
  lists: ReadonlySet<string>,
): Record<string, unknown> {
  const fields = new Map<string, unknown>()
  for (const [sent, value] of pairs) {
    const name = sent.endsWith('[]') ? sent.slice(0, -2) : sent
    const present = fields.get(name)
    if (Array.isArray(present)) present.push(value)
    else if (present !== undefined) fields.set(name, [present, value])
    else fields.set(name, name !== sent || lists.has(name) ? [value] : value)
  }
  // A schema that copies unknown fields by assignment would turn this one into a prototype.
  fields.delete('__proto__')
  return Object.fromEntries(fields)
}
