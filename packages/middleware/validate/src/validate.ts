import type { StandardSchemaV1 } from '@standard-schema/spec'
import { ValidationError } from '@tenon/errors'
import { checkOptions, suggestName } from '@tenon/errors/options'
import { attributeKey } from '@tenon/message'
import { andThen, checkCharset, toFields } from '@tenon/message/middleware'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import type { MiddlewareInterface, ValueMiddlewareInterface } from '@tenon/middleware-interface'
import { coerce } from './coerce.ts'
import { type Failure, type FieldErrors, fieldErrors, inputIssues } from './field-errors.ts'
import { Shape } from './fields.ts'
import { NameFault, toNestedFields } from './nested.ts'
import { readers, type Reading, type Schemas, type Source } from './sources.ts'

/** Options of {@link validate}. */
export interface ValidateOptions {
  /** Fields of the query or the form that are lists even with one value. A zod schema tells by itself. */
  readonly lists?: readonly string[] | undefined
  /** Whether names such as `user[name]` and `items[0][price]` give objects and lists. Default `false`. */
  readonly nested?: boolean | undefined
  /** With `nested`, the most pairs of brackets in a name, up to 100. Default 16. */
  readonly maxDepth?: number | undefined
  /**
   * Turns text into the number or boolean that the schema wants, in all parts but `json`. A blank field
   * that cannot be empty text is absent, or `null` if the schema takes that. Default `false`.
   */
  readonly coerce?: boolean | undefined
  /** The charset of a body that names none, such as `windows-1252`. Default UTF-8. */
  readonly charset?: string | undefined
}

/** The output of each schema, by the part of the request that it checked. */
export type Values<Given extends Schemas> = {
  readonly [Part in keyof Given]: Given[Part] extends StandardSchemaV1
    ? StandardSchemaV1.InferOutput<Given[Part]>
    : undefined
}

/** The result of a check: either the values or the errors. */
export type Checked<Given extends Schemas> =
  | {
      /** The output of each schema. */
      readonly values: Values<Given>
      /** There are none. */
      readonly errors?: undefined
    }
  | {
      /** There are none. */
      readonly values?: undefined
      /** What is wrong. */
      readonly errors: FieldErrors
    }

/** A middleware that refuses a request with bad input, and hands on the good input with its type. */
export interface Validator<Given extends Schemas> extends MiddlewareInterface {
  /** The values of a request that has passed this middleware. */
  values(request: RequestInterface): Values<Given>

  /** Checks a request in place of the middleware, for a handler that shows the form again. */
  check(request: RequestInterface): Promise<Checked<Given>>
}

interface Step {
  readonly source: Source
  readonly schema: StandardSchemaV1
  readonly reading: Reading
  /** What to convert text to. */
  readonly wanted: Shape
}

const anyShape = /* @__PURE__ */ new Shape({})

const isSchema = (value: unknown): value is StandardSchemaV1 =>
  typeof (value as Partial<StandardSchemaV1> | undefined)?.['~standard']?.validate === 'function'

function objectMaker(shape: Shape, options: ValidateOptions): Reading['toObject'] {
  const { nested, maxDepth = 16 } = options
  const lists = new Set([...(options.lists ?? []), ...shape.lists()])
  if (!nested) return (pairs) => toFields(pairs, lists)
  return (pairs) => {
    try {
      return toNestedFields(pairs, { shape, lists, maxDepth })
    } catch (error) {
      if (error instanceof NameFault) return error
      throw error
    }
  }
}

function planSteps(schemas: Schemas, options: ValidateOptions): Step[] {
  const sources = Object.keys(readers)
  const given = isSchema(schemas) ? [] : Object.entries(schemas ?? {})
  if (given.length === 0) {
    throw new TypeError('validate: say what to check, as in validate({ json: schema })')
  }
  if (schemas.json && schemas.form) {
    throw new TypeError('validate: a body is either "json" or "form"; keep one')
  }
  return given.map(([source, schema]) => {
    if (!sources.includes(source)) {
      const hint = source === 'body' ? 'write "json" or "form"' : suggestName(source, sources)
      throw new TypeError(`validate: a request has no "${source}" to check; ${hint}`)
    }
    if (!isSchema(schema)) {
      throw new TypeError(
        `validate: "${source}" is no Standard Schema; give one such as z.object({ … })`,
      )
    }
    const shape = source === 'json' ? anyShape : Shape.of(schema)
    const reading = {
      toObject: objectMaker(shape, options),
      charset: options.charset,
      names: shape.names,
    }
    return { source: source as Source, schema, reading, wanted: options.coerce ? shape : anyShape }
  })
}

/**
 * Checks parts of a request against Standard Schemas, such as those of zod and valibot. Bad input is a
 * 400 with a message for each field.
 *
 * @example
 * ```ts
 * const input = validate({ json: z.object({ title: z.string().min(1) }) })
 * app.post('/notes', (request) => notes.add(input.values(request).json), { middleware: [input] })
 * ```
 */
export function validate<Given extends Schemas>(
  schemas: Given,
  options: ValidateOptions = {},
): Validator<Given> & ValueMiddlewareInterface<Values<Given>> {
  checkOptions('validate', options, {
    lists: 'array',
    nested: 'boolean',
    coerce: 'boolean',
    maxDepth: { min: 1, max: 100, integer: true },
    charset: 'string',
  })
  checkCharset(options.charset, 'validate')
  if (options.maxDepth !== undefined && !options.nested) {
    throw new TypeError('validate: "maxDepth" limits nested names; add nested: true')
  }
  const steps = planSteps(schemas, options)
  const valuesKey = attributeKey<Values<Given>>('validated values')

  /** Each step calls the next, and the last calls `finish`, so that a body costs one promise. */
  function check<T>(
    request: RequestInterface,
    finish: (result: Values<Given> | Failure[]) => Awaitable<T>,
  ): Awaitable<T> {
    const values: Partial<Record<Source, unknown>> = {}
    const failures: Failure[] = []
    function runFrom(index: number): Awaitable<T> {
      const step = steps[index]
      if (step === undefined)
        return finish(failures.length > 0 ? failures : (values as Values<Given>))
      const { source, schema, reading, wanted } = step
      const record = (result: StandardSchemaV1.Result<unknown>): Awaitable<T> => {
        if (result.issues) failures.push([source, result.issues])
        else values[source] = result.value
        return runFrom(index + 1)
      }
      return andThen(readers[source](request, reading), (value) =>
        value instanceof NameFault
          ? record({ issues: [value] })
          : andThen(schema['~standard'].validate(coerce(value, wanted)), record),
      )
    }
    return runFrom(0)
  }

  function valuesOf(request: RequestInterface): Values<Given> {
    const values = request.attribute(valuesKey)
    if (values !== undefined) return values
    throw new Error("The request has not passed this validate(); add it to the route's middleware")
  }

  return {
    name: 'validate',
    apiDescription: {
      inputs: { ...schemas, nested: options.nested },
      responses: { 400: { description: 'The input is not valid' } },
    },
    valueFor: valuesOf,
    process: (request, next) =>
      check(request, (result) => {
        if (!Array.isArray(result)) return next.handle(request.withAttribute(valuesKey, result))
        throw new ValidationError(undefined, fieldErrors(result), { issues: inputIssues(result) })
      }),
    values: valuesOf,
    check: async (request) =>
      check<Checked<Given>>(request, (result) =>
        Array.isArray(result) ? { errors: fieldErrors(result) } : { values: result },
      ),
  }
}
