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

type Differ<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? never : true

type Member<Value, Key> = Value[Key & keyof Value]

type MayBeAbsent<Inner, Side extends string> = Inner extends Record<Side, string> ? true : false

/** `true` for a field whose type or presence parsing changes. Objects share most of their fields' schemas. */
type Changes<Field> = Field extends ZodLike
  ? | Differ<Field['_zod']['input'], Field['_zod']['output']>
    | Differ<MayBeAbsent<Field['_zod'], 'optin'>, MayBeAbsent<Field['_zod'], 'optout'>>
  : true

type ObjectChanges<Shape, Config> =
  | Changes<Shape[keyof Shape]>
  | Differ<Member<Config, 'in'>, Member<Config, 'out'>>

/** Most objects come out as they went in, so the compiler need work out only one of the two types. */
type ZodTypes<Inner extends ZodLike['_zod']> = 'config' extends keyof Inner
  ? true extends ObjectChanges<Member<Member<Inner, 'def'>, 'shape'>, Inner['config']>
    ? Inner
    : keyof Inner['output'] extends string | number
      ? { readonly input: Inner['output']; readonly output: Inner['output'] }
      : Inner // Its output has a brand.
  : Inner

/** A type whose members `input` and `output` are those of a Standard Schema. */
export type SchemaTypes<Schema> = Schema extends ZodLike
  ? ZodTypes<Schema['_zod']>
  : Schema extends StandardTypedV1
    ? NonNullable<Schema['~standard']['types']>
    : never
