/**
 * A Standard Schema as JSON Schema, for tools that describe an API.
 *
 * @module
 */
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec'
import { libraryOptionsFor } from './library-options.ts'

/** Options of {@link toJsonSchema}. */
export interface JsonSchemaOptions {
  /** What the schema accepts, or what it gives after its defaults and transforms. Default `input`. */
  readonly side?: 'input' | 'output' | undefined
  /** Describes what has no JSON form as `{}`, which is any value, and never throws. Default `false`. */
  readonly lenient?: boolean | undefined
}

function convert(
  schema: StandardSchemaV1,
  { side = 'input', lenient = false }: JsonSchemaOptions,
): Record<string, unknown> {
  const { vendor } = schema['~standard']
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>
  if (jsonSchema === undefined) {
    const fix =
      vendor === 'valibot'
        ? 'wrap it in toStandardJsonSchema() of @valibot/to-json-schema'
        : 'use a library that has it, such as zod from 4.2 on'
    throw new TypeError(`This ${vendor} schema has no Standard JSON Schema; ${fix}`)
  }
  const libraryOptions = libraryOptionsFor(vendor, side, lenient)
  return jsonSchema[side]({ target: 'draft-2020-12', libraryOptions })
}

/**
 * The JSON Schema (draft 2020-12) of a schema whose library has Standard JSON Schema. With zod,
 * valibot and ArkType, a date is described as its ISO text, and a file as binary.
 *
 * @example
 * ```ts
 * toJsonSchema(z.object({ at: z.date() }), { side: 'output' })
 * ```
 */
export function toJsonSchema(
  schema: StandardSchemaV1,
  options: JsonSchemaOptions = {},
): Record<string, unknown> {
  try {
    return convert(schema, options)
  } catch (error) {
    if (options.lenient) return {}
    throw error
  }
}
