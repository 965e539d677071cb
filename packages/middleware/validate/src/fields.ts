import type { StandardSchemaV1 } from '@standard-schema/spec'
import { toJsonSchema } from './json-schema.ts'

interface JsonSchema {
  readonly $ref?: string
  readonly type?: unknown
  readonly format?: string
  readonly const?: unknown
  readonly enum?: readonly unknown[]
  readonly properties?: Readonly<Record<string, JsonSchema>>
  readonly required?: readonly string[]
  readonly additionalProperties?: JsonSchema | boolean
  readonly items?: JsonSchema | boolean
  readonly prefixItems?: readonly JsonSchema[]
  readonly anyOf?: readonly JsonSchema[]
  readonly oneOf?: readonly JsonSchema[]
  readonly allOf?: readonly JsonSchema[]
}

const choicesOf = (schema: JsonSchema): readonly unknown[] | undefined =>
  'const' in schema ? [schema.const] : schema.enum

const typesOf = (schema: JsonSchema): unknown[] =>
  [schema.type ?? choicesOf(schema)?.map((choice) => typeof choice) ?? []].flat()

/** The formats of a form's typed inputs, none of which fits empty text. */
const neverBlank = new Set<unknown>(['date', 'date-time', 'time', 'email', 'uri', 'uuid'])

/** What a schema wants at one place, as far as its library can describe it as JSON Schema. */
export class Shape {
  /** The names of the fields that it declares. */
  readonly names: ReadonlySet<string>
  readonly #root: JsonSchema
  /** Every alternative. */
  readonly #schemas: readonly JsonSchema[]
  readonly #types: ReadonlySet<unknown>
  readonly #tupleLength: number
  /** By field or index. All that the schema does not declare share a key, so a client cannot grow it. */
  readonly #inner = new Map<string | number | undefined, Shape>()
  #requiredLists: string[] | undefined

  constructor(root: JsonSchema, given: readonly unknown[] = [root]) {
    this.#root = root
    const found = new Set<JsonSchema>()
    for (const schema of given) this.#gather(schema, found)
    const schemas = [...found]
    this.#schemas = schemas
    this.#types = new Set(schemas.flatMap(typesOf))
    this.#tupleLength = Math.max(0, ...schemas.map(({ prefixItems = [] }) => prefixItems.length))
    this.names = new Set(schemas.flatMap(({ properties = {} }) => Object.keys(properties)))
  }

  static of(schema: StandardSchemaV1): Shape {
    return new Shape(toJsonSchema(schema, { lenient: true }))
  }

  get isUnknown(): boolean {
    return this.#types.size === 0
  }

  takes(type: 'array' | 'object' | 'number' | 'integer' | 'boolean' | 'null'): boolean {
    return this.#types.has(type)
  }

  takesText(text: string): boolean {
    if (!this.#types.has('string')) return false
    if (this.#types.size === 1) return true
    return this.#schemas.some(
      (schema) => choicesOf(schema)?.includes(text) ?? typesOf(schema).includes('string'),
    )
  }

  /** Whether it surely refuses empty text, by its type, its choices or its format. */
  get refusesBlank(): boolean {
    const takesBlank = (schema: JsonSchema): boolean =>
      choicesOf(schema)?.includes('') ??
      (typesOf(schema).includes('string') && !neverBlank.has(schema.format))
    return !this.isUnknown && !this.#schemas.some(takesBlank)
  }

  field(name: string): Shape {
    return this.#at(this.names.has(name) ? name : undefined, (schema) =>
      Object.hasOwn(schema.properties ?? {}, name)
        ? schema.properties![name]
        : schema.additionalProperties,
    )
  }

  item(index = Infinity): Shape {
    const place = Math.min(index, this.#tupleLength)
    return this.#at(place, ({ prefixItems, items }) => prefixItems?.[place] ?? items)
  }

  /** The fields here that take a list. */
  lists(): string[] {
    return [...this.names].filter((name) => this.field(name).takes('array'))
  }

  /** The lists that every alternative requires. */
  requiredLists(): string[] {
    return (this.#requiredLists ??= this.lists().filter((name) =>
      this.#schemas.every(({ properties, required }) => !properties || required?.includes(name)),
    ))
  }

  #at(key: string | number | undefined, pick: (schema: JsonSchema) => unknown): Shape {
    if (this.#schemas.length === 0) return this
    const known = this.#inner.get(key)
    if (known !== undefined) return known
    const picked = this.#schemas.map(pick)
    const shape = new Shape(this.#root, picked)
    // A recursive schema has as many places as a client cares to name.
    if (!shape.#schemas.some(({ $ref }) => $ref !== undefined)) this.#inner.set(key, shape)
    return shape
  }

  #gather(given: unknown, found: Set<JsonSchema>): void {
    if (typeof given !== 'object' || given === null || found.has(given)) return
    found.add(given)
    const { $ref, anyOf = [], oneOf = [], allOf = [] } = given as JsonSchema
    for (const branch of [...anyOf, ...oneOf, ...allOf]) this.#gather(branch, found)
    if (!$ref?.startsWith('#')) return
    const steps = $ref.split('/').slice(1)
    const target = steps.reduce<unknown>((at, step) => Reflect.get(Object(at), step), this.#root)
    this.#gather(target, found)
  }
}
