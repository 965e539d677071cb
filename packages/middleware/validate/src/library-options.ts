// By default each library refuses a whole schema for one date or file, though both can be sent.

type Described = Record<string, unknown>
type Side = 'input' | 'output'

/** Describes what has no JSON form as any value, or throws. */
type GiveUp = (problem: string) => Described

const date = (): Described => ({ type: 'string', format: 'date-time' })
const file = (): Described => ({ type: 'string', format: 'binary' })
const isFileClass = (value: unknown): boolean => value === File || value === Blob
const unknownResult = 'The result of a transform is unknown; pipe it into a schema of that result'

interface ZodPart {
  readonly message: string
  readonly zodSchema: {
    readonly _zod: { readonly def: { readonly type: string }; readonly bag: Described }
    meta?(): Described | undefined
  }
}

function zodOptions(side: Side, giveUp: GiveUp): Described {
  return {
    unrepresentable({ zodSchema, message }: ZodPart): Described {
      const { def, bag } = zodSchema['_zod']
      if (zodSchema.meta?.()?.['type'] !== undefined) return {}
      if (def.type === 'date') return date()
      if (isFileClass(bag['Class'])) return file()
      if (def.type === 'undefined' || def.type === 'void') return { not: {} }
      if (def.type === 'bigint' && side === 'input') return { type: 'string', pattern: '^-?\\d+$' }
      return giveUp(def.type === 'transform' ? unknownResult : message)
    },
  }
}

type ValibotEntries = Readonly<Record<string, { readonly default?: unknown }>>

/** valibot lists a field with a default as optional on the way out too, where it is always there. */
function withDefaultsRequired(described: Described, entries: ValibotEntries): Described {
  const filled = Object.keys(entries).filter((name) => entries[name]!.default !== undefined)
  const required = (described['required'] ?? []) as string[]
  return { ...described, required: [...new Set([...required, ...filled])] }
}

interface ValibotPart {
  readonly errors: readonly string[] | undefined
  readonly jsonSchema: Described
  readonly valibotSchema: {
    readonly type: string
    readonly class?: unknown
    readonly entries?: ValibotEntries
  }
  readonly valibotAction: { readonly kind: string; readonly type: string }
}

/** Transformations whose result has the type of what they were given. */
const keepsType =
  /^(?:trim|to_(?:lower|upper|min|max)_|normalize|brand|flavor|readonly|sort_|filter_)/

function valibotOptions(side: Side, giveUp: GiveUp): Described {
  return {
    overrideSchema({ errors, jsonSchema, valibotSchema }: ValibotPart) {
      const { type, class: made, entries } = valibotSchema
      if (entries && side === 'output') return withDefaultsRequired(jsonSchema, entries)
      if (errors === undefined) return undefined
      if (type === 'date') return date()
      return type === 'file' || type === 'blob' || isFileClass(made) ? file() : giveUp(errors[0]!)
    },
    overrideAction({ errors, jsonSchema, valibotAction: { kind, type } }: ValibotPart) {
      if (errors === undefined) return undefined
      if (kind !== 'transformation' || side === 'input' || keepsType.test(type)) return jsonSchema
      if (type === 'to_date') return date()
      const result = /^to_(number|boolean|string)$/.exec(type)?.[1]
      return result === undefined ? giveUp(unknownResult) : { type: result }
    },
  }
}

interface ArkPart {
  readonly code: string
  readonly base: Described
  readonly proto?: { readonly name: string }
  readonly domain?: string
}

function arkTypeOptions(giveUp: GiveUp): Described {
  return {
    fallback({ code, base, proto, domain }: ArkPart): Described {
      if (code === 'date') return { ...base, ...date() }
      if (isFileClass(proto)) return { ...base, ...file() }
      const hasNoForm = code === 'proto' || code === 'domain'
      return hasNoForm ? giveUp(`A ${proto?.name ?? domain} has no JSON form`) : base
    },
  }
}

export function libraryOptionsFor(vendor: string, side: Side, lenient: boolean): Described {
  const giveUp: GiveUp = (problem) => {
    if (lenient) return {}
    throw new TypeError(problem)
  }
  if (vendor === 'zod') return zodOptions(side, giveUp)
  if (vendor === 'valibot') return valibotOptions(side, giveUp)
  return vendor === 'arktype' ? arkTypeOptions(giveUp) : {}
}
