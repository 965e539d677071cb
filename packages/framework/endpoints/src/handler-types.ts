import type { Respondable } from '@tenon/message'
import type { RequestInterface, ResponseInterface } from '@tenon/message-interface'
import type { Middleware } from '@tenon/pipeline'
import type { RouteParams } from '@tenon/router'
import type { AnyEndpoint } from './endpoint.ts'
import type { Reply } from './reply.ts'
import type { SchemaLike, SchemaTypes } from './schema-types.ts'

type Part = 'query' | 'headers' | 'json' | 'form'

/** Middleware by the name under which the handler gets its value. They run in this order. */
export type NamedMiddleware = { readonly [name: string]: Middleware }

type Output<Schema> = Schema extends SchemaLike ? SchemaTypes<Schema>['output'] : undefined

type Params<Path extends string, Definition> = 'params' extends keyof Definition
  ? Resolved<
      Output<Definition['params']> & Omit<RouteParams<Path>, keyof Output<Definition['params']>>
    >
  : Resolved<RouteParams<Path>>

type Offering<Named> = {
  [Name in keyof Named]: Named[Name] extends { valueFor(request: never): unknown } ? Name : never
}[keyof Named]

/**
 * The first argument of an endpoint's handler: `params`, the output of each schema, and the value
 * of each named middleware that offers one.
 *
 * @example
 * ```ts
 * function addNote({ json, user }: EndpointInput<typeof api.addNote, { user: typeof auth }>) {}
 * ```
 */
export type EndpointInput<Given extends AnyEndpoint, Named = unknown> = Given extends unknown
  ? {
      [Key in 'params' | (keyof Given['definition'] & Part) | Offering<Named>]: Key extends 'params'
        ? Params<Given['path'], Given['definition']>
        : Key extends Part
          ? Output<Given['definition'][Key & keyof Given['definition']]>
          : Named[Key & keyof Named] extends Record<'valueFor', (request: never) => infer Value>
            ? Value
            : never
    }
  : never

/** Makes the compiler print the members, and not the types that they came from. */
type Resolved<Fields> = Fields extends unknown ? { [Key in keyof Fields]: Fields[Key] } : never

/** An object with no list in it, which the compiler need not copy. */
type Flat = { readonly [key: string]: string | number | boolean | null | undefined }

/** Data is only read, so its lists may be `readonly`, as those of a literal are inferred. */
type Readable<Value> = Value extends Flat
  ? Value
  : Value extends readonly (infer Item)[]
    ? Item[] extends Value
      ? readonly Readable<Item>[]
      : { readonly [Index in keyof Value]: Readable<Value[Index]> }
    : Value extends string | number | Date | Blob | ((...given: never[]) => unknown)
      ? Value
      : Value extends object
        ? { [Key in keyof Value]: Readable<Value[Key]> }
        : Value

/** What a handler gives for a response. A media type needs a whole response, so it has no data. */
type Data<Declared> = Declared extends SchemaLike
  ? Readable<SchemaTypes<Declared>['input']>
  : Declared extends { readonly schema: infer Schema }
    ? Data<Schema>
    : Declared extends string | { readonly mediaType: string }
      ? never
      : void

type Successes = [200, 201, 202, 203, 204, 205, 206, 207, 208, 226]

type BareData<Responses, Statuses = Successes> = Statuses extends [infer Status, ...infer Higher]
  ? Status extends keyof Responses
    ? Data<Responses[Status]>
    : BareData<Responses, Higher>
  : never

type WholeResponse = ResponseInterface | Response | Respondable

type ResponsesOf<Given extends AnyEndpoint> = 'responses' extends keyof Given['definition']
  ? Given['definition']['responses']
  : unknown

/** What an endpoint's handler may return: the data of its lowest 2xx, a `reply`, or a whole response. */
export type EndpointResult<Given extends AnyEndpoint> =
  | BareData<ResponsesOf<Given>>
  | {
      [Status in keyof ResponsesOf<Given>]: Reply<Status, Data<ResponsesOf<Given>[Status]>>
    }[keyof ResponsesOf<Given>]
  | WholeResponse

type OrElse<Type, Sentence> = [Type] extends [never] ? Sentence : Type

type Undeclared<Result, Responses> = Result extends { readonly '~status': infer Status }
  ? Exclude<Status, keyof Responses> & number
  : never

type Meant<Result, Responses> = Result extends {
  readonly '~status': infer Status extends keyof Responses
}
  ? Reply<Status, OrElse<Data<Responses[Status]>, 'Return a whole response for this media type'>>
  : Result extends WholeResponse
    ? Result
    : OrElse<BareData<Responses>, 'The endpoint declares no 2xx with data; return a response'>

type Wanted<Result, Responses> = [Undeclared<Result, Responses>] extends [never]
  ? Meant<Result, Responses>
  : `The endpoint declares no status ${Undeclared<Result, Responses>}`

type Literals = '' | 0 | boolean | [] | Literals[] | { [key: string]: Literals }

/**
 * Stands in for a handler's result until that is inferred, so that the literals which a `.then()`
 * returns do not widen. The endpoint's own result would do too, at twice the compiler's work.
 */
export type Pending = Promise<Literals> & { readonly '~pending': true }

type Misfits<Result, Allowed> = Result extends Allowed ? never : Exclude<Awaited<Result>, Allowed>

type Corrected<Result, Given extends AnyEndpoint> = [
  Misfits<Result, EndpointResult<Given>>,
] extends [never]
  ? Result
  : Result extends Promise<infer Later>
    ? Promise<Wanted<Later, ResponsesOf<Given>>>
    : Wanted<Result, ResponsesOf<Given>>

/**
 * What a handler should have returned, given what it did. A compile error then names the one
 * response that was meant, in place of all that the endpoint has.
 *
 * No handler's own result is put in a tuple, since the compiler would build every array method for it.
 */
export type CheckedResult<Result, Given extends AnyEndpoint> = '~pending' extends keyof Result
  ? [Result] extends [Pending]
    ? Result
    : Corrected<Result, Given>
  : Corrected<Result, Given>

/** What answers an endpoint, as the type of a function that is written apart from `implement`. */
export type EndpointHandler<Given extends AnyEndpoint, Named = unknown> = (
  input: EndpointInput<Given, Named>,
  request: RequestInterface,
) => EndpointResult<Given> | Promise<EndpointResult<Given>>
