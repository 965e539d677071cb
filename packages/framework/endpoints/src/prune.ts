import type { StandardSchemaV1 } from '@standard-schema/spec'
import { toJsonSchema } from '@tenon/validate/json-schema'

interface JsonSchema {
  readonly $ref?: string
  readonly type?: string | readonly string[]
  readonly const?: unknown
  readonly enum?: readonly unknown[]
  readonly properties?: Readonly<Record<string, JsonSchema>>
  readonly patternProperties?: Readonly<Record<string, JsonSchema>>
  readonly additionalProperties?: JsonSchema | boolean
  readonly required?: readonly string[]
  readonly prefixItems?: readonly JsonSchema[]
  readonly items?: JsonSchema | boolean
  readonly anyOf?: readonly JsonSchema[]
  readonly oneOf?: readonly JsonSchema[]
  readonly allOf?: readonly JsonSchema[]
}

type Fields = Readonly<Record<string, unknown>>
type Place = JsonSchema | boolean | undefined

/** Their objects leave out what they do not declare, unless the user asks to keep it. */
const prunesByItself = new Set(['zod', 'valibot'])

/** Tells the branches of a union apart by what is required, and by fixed values. */
function fits(value: object, { type, required = [], properties = {} }: JsonSchema): boolean {
  if (type !== undefined && !type.includes(Array.isArray(value) ? 'array' : 'object')) return false
  if (!required.every((name) => name in value)) return false
  return Object.entries(properties).every(([name, field]) => {
    const given = (value as Fields)[name]
    const choices = 'const' in Object(field) ? [field.const] : field.enum
    return given === undefined || choices === undefined || choices.includes(given)
  })
}

/** The schemas that speak of a value, with references and unions resolved. */
function resolve(value: object, place: Place, root: JsonSchema): JsonSchema[] {
  if (typeof place !== 'object') return place ? [{}] : []
  if (!fits(value, place)) return []
  const { $ref, anyOf = [], oneOf = [], allOf = [] } = place
  const target = $ref
    ?.split('/')
    .slice(1)
    .reduce<unknown>((at, step) => Reflect.get(Object(at), step), root)
  const inner = [...(target ? [target] : []), ...anyOf, ...oneOf, ...allOf]
  const found = inner.flatMap((each) => resolve(value, each, root))
  return inner.length === 0 || place.properties ? [place, ...found] : found
}

function placesOf(name: string, schema: JsonSchema): Place[] {
  const { properties, patternProperties, additionalProperties } = schema
  if (properties && Object.hasOwn(properties, name)) return [properties[name]]
  const matching = Object.entries(patternProperties ?? {}).filter(([pattern]) =>
    new RegExp(pattern).test(name),
  )
  if (matching.length > 0) return matching.map(([, each]) => each)
  // With no word on its fields, it is any object.
  return [additionalProperties ?? Object.keys({ ...properties, ...patternProperties }).length === 0]
}

function prune(value: unknown, places: readonly Place[], root: JsonSchema): unknown {
  if (typeof value !== 'object' || value === null) return value
  const schemas = places.flatMap((place) => resolve(value, place, root))
  if (Array.isArray(value)) {
    return value.map((each, index) =>
      prune(
        each,
        schemas.map(({ prefixItems, items }) => prefixItems?.[index] ?? items ?? true),
        root,
      ),
    )
  }
  const declared = schemas.flatMap(({ properties = {} }) => Object.keys(properties))
  if (declared.length === 0 && 'toJSON' in value) return value
  // A declared field may be a getter of the value's class.
  const names = new Set([...Object.keys(value), ...declared.filter((name) => name in value)])
  return Object.fromEntries(
    [...names].flatMap((name) => {
      const inner = schemas.flatMap((schema) => placesOf(name, schema)).filter(Boolean)
      return inner.length === 0 ? [] : [[name, prune((value as Fields)[name], inner, root)]]
    }),
  )
}

/**
 * A function that copies data without the fields that the schema does not declare, for a library
 * that lets them through, as ArkType does.
 */
export function prunerFor(schema: StandardSchemaV1): ((data: unknown) => unknown) | undefined {
  if (prunesByItself.has(schema['~standard'].vendor)) return undefined
  const root: JsonSchema = toJsonSchema(schema, { side: 'output', lenient: true })
  return Object.keys(root).length === 0 ? undefined : (data) => prune(data, [root], root)
}
