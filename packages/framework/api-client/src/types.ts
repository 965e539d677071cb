import type { AnyEndpoint, SchemaTypes } from '@tenon/endpoints'
import type { RouteParams } from '@tenon/router'

type Dropped = undefined | symbol | ((...given: never[]) => unknown)

type JsonFields<Value> = {
  -readonly [
    Key in keyof Value as Key extends symbol
      ? never
      : unknown extends Value[Key]
        ? Key
        : [Extract<Value[Key], Dropped>] extends [never]
          ? Key
          : never
  ]: Jsonified<Value[Key]>
} & {
  -readonly [
    Key in keyof Value as Key extends symbol
      ? never
      : [Extract<Value[Key], Dropped>] extends [never]
        ? never
        : [Value[Key]] extends [Dropped]
          ? never
          : Key
  ]?: Jsonified<Exclude<Value[Key], Dropped>>
}

type JsonItem<Item> = Item extends Dropped ? null : Jsonified<Item>

/** Data that JSON carries unchanged. Most is, and keeps its own type and name. */
type Plain = string | number | boolean | null | readonly Plain[] | { readonly [key: string]: Plain }

/**
 * What a value is after `JSON.stringify` and `JSON.parse`: a `Date` is a string, a field that may be
 * `undefined` may be absent, and methods are gone.
 */
export type Jsonified<Value> = unknown extends Value
  ? unknown
  : Value extends Plain | undefined
    ? Value
    : Value extends Record<'toJSON', () => infer Json>
      ? Jsonified<Json>
      : Value extends readonly unknown[]
        ? { -readonly [Index in keyof Value]: JsonItem<Value[Index]> }
        : Value extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
          ? Record<string, never>
          : Value extends object
            ? { [Key in keyof JsonFields<Value>]: JsonFields<Value>[Key] }
            : never

/** A schema that coerces takes `unknown`. The caller is held to what it makes of that. */
type Narrowed<Input, Output> = unknown extends Input
  ? Output
  : Input extends readonly unknown[]
    ? unknown extends Input[number]
      ? Output
      : Input
    : Input

type Fields<Input, Output> = {
  [Key in keyof Input]: Key extends keyof Output ? Narrowed<Input[Key], Output[Key]> : Input[Key]
} & {}

/** Enough to tell a schema by, and much less work for the compiler than `StandardSchemaV1`. */
type SchemaLike = { readonly '~standard': unknown }

type Sent<Schema> = Schema extends SchemaLike
  ? Fields<SchemaTypes<Schema>['input'], SchemaTypes<Schema>['output']>
  : never

/** Makes the compiler print the members, and not the types that they came from. */
type Resolved<All> = All extends unknown ? { [Key in keyof All]: All[Key] } : never

type Params<Path extends string, Definition> = 'params' extends keyof Definition
  ? Sent<Definition['params']> & Omit<RouteParams<Path>, keyof Sent<Definition['params']>>
  : Resolved<RouteParams<Path>>

type PartName<Given extends AnyEndpoint> =
  | (keyof Given['definition'] & ('query' | 'headers' | 'json' | 'form'))
  | ([keyof RouteParams<Given['path']>] extends [never] ? never : 'params')

type Part<Given extends AnyEndpoint, Name> = Name extends 'params'
  ? Params<Given['path'], Given['definition']>
  : Name extends keyof Given['definition']
    ? Sent<Given['definition'][Name]>
    : AbortSignal | undefined

/** The parts that a call must give: a JSON body unless it may be absent, and others that require a field. */
type Needed<Given extends AnyEndpoint, Name = PartName<Given>> = Name extends unknown
  ? (Name extends 'json' ? undefined : Record<never, never>) extends Part<Given, Name>
    ? never
    : Name
  : never

/** Which members an input has. Endpoints share few of these, so the compiler builds each once. */
type Outline<Names, Must> = Resolved<
  Record<Must & string, unknown> &
    Partial<Record<(Exclude<Names, Must> & string) | 'signal', unknown>>
>

type Filled<Given extends AnyEndpoint, Members> = Members extends unknown
  ? { [Name in keyof Members]: Part<Given, Name> }
  : never

/** What a call takes: the parts of the request that its endpoint declares, and a `signal`. */
export type CallInput<Given extends AnyEndpoint> = Filled<
  Given,
  Outline<PartName<Given>, Needed<Given>>
>

type Data<Status, Declared> = Declared extends SchemaLike
  ? Jsonified<SchemaTypes<Declared>['output']>
  : Declared extends { readonly schema: infer Schema }
    ? Data<Status, Schema>
    : Declared extends string | { readonly mediaType: string }
      ? undefined
      : `${Status & number}` extends `${4 | 5}${string}`
        ? unknown
        : undefined

type Results<Responses> = Responses extends unknown
  ? {
      [Status in keyof Responses]: {
        /** The response's status. */
        readonly status: Status
        /** Whether that is a 2xx. */
        readonly ok: `${Status & number}` extends `2${string}` ? true : false
        /** The parsed body. */
        readonly data: Data<Status, Responses[Status]>
        /** The response's headers. */
        readonly headers: Headers
        /** The response. Its body is unread only where the endpoint declares a media type. */
        readonly response: Response
      }
    }[keyof Responses]
  : never

/** What a call gives: one of its endpoint's responses. `status` and `ok` narrow `data`. */
export type CallResult<Given extends AnyEndpoint> = 'responses' extends keyof Given['definition']
  ? Results<Given['definition']['responses']>
  : never

/** Calls an endpoint. `init` takes what `fetch` does, such as more headers. */
export type EndpointCall<Given extends AnyEndpoint> = [Needed<Given>] extends [never]
  ? (input?: CallInput<Given>, init?: RequestInit) => Promise<CallResult<Given>>
  : (input: CallInput<Given>, init?: RequestInit) => Promise<CallResult<Given>>

/** A client: the shape of `Api`, with a function in place of each endpoint. */
export type Client<Api> = {
  readonly [Name in keyof Api]: Api[Name] extends AnyEndpoint
    ? EndpointCall<Api[Name]>
    : Api[Name] extends SchemaLike | string | number | boolean | ((...given: never[]) => unknown)
      ? never
      : Client<Api[Name]>
}
