import type { StandardTypedV1 } from '@standard-schema/spec'

/**
 * Enough to tell a schema by. To match one with `StandardSchemaV1`, the compiler would work out its
 * input, its output and all that its `validate` can return.
 */
export interface SchemaLike {
  readonly '~standard': unknown
}

/** The `~standard` of a zod schema is derived from these, at some cost to the compiler. */
interface ZodLike {
  readonly _zod: { readonly input: unknown; readonly output: unknown }
}

/** A type whose members `input` and `output` are those of a Standard Schema. */
export type SchemaTypes<Schema> = Schema extends ZodLike
  ? Schema['_zod']
  : Schema extends StandardTypedV1
    ? NonNullable<Schema['~standard']['types']>
    : never
