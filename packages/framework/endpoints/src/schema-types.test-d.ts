import { expectTypeOf } from 'vitest'
import { z } from 'zod'
import type { SchemaTypes } from './schema-types.ts'

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  },
})

const schemas = {
  plain: z.object({ a: z.string(), b: z.number().optional(), c: z.array(z.date()).nullable() }),
  empty: z.object({}),
  loose: z.looseObject({ a: z.string() }),
  orUndefined: z.object({ a: z.string().or(z.undefined()), b: z.unknown() }),
  optionalDefault: z.object({ a: z.string().default('').optional() }),
  withDefault: z.object({ a: z.string(), b: z.number().default(1) }),
  withCatch: z.object({ a: z.string().catch('') }),
  coerced: z.object({ a: z.string(), b: z.coerce.number() }),
  transformed: z.object({ a: z.string().transform(Number) }),
  fromAny: z.object({ a: z.any().transform(String) }),
  onlyPresence: z.object({
    a: z
      .string()
      .optional()
      .transform((a) => a),
  }),
  nested: z.object({ a: z.object({ b: z.number().default(1) }) }),
  rest: z.object({}).catchall(z.string().transform(Number)),
  branded: z.object({ a: z.string() }).brand<'Id'>(),
  readonly: z.object({ a: z.string() }).readonly(),
  whole: z.object({ a: z.string() }).transform(({ a }) => a),
  recursive: Tree,
}
type All = typeof schemas

type IsAny<Value> = 0 extends 1 & Value ? true : false
type Exactly<Value> = [Value, keyof Value, { [Key in keyof Value]: IsAny<Value[Key]> }]
type Same<A, B> = [Exactly<A>, Exactly<B>] extends [Exactly<B>, Exactly<A>] ? true : false

// Each schema has the types that zod gives it.
type Wrong = {
  [Name in keyof All]: false extends
    | Same<SchemaTypes<All[Name]>['input'], z.input<All[Name]>>
    | Same<SchemaTypes<All[Name]>['output'], z.output<All[Name]>>
    ? Name
    : never
}[keyof All]
expectTypeOf<Wrong>().toEqualTypeOf<never>()
