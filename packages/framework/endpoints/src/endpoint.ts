// Browsers load this file, so it imports types only.
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ApiResponse } from '@tenon/middleware-interface'
import type { RouteDocs, RouteParams } from '@tenon/router'
import type { Schemas, ValidateOptions } from '@tenon/validate'
import type { SchemaLike, SchemaTypes } from './schema-types.ts'

/** The methods that an endpoint can have. */
export type EndpointMethod = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS'

/**
 * What a response holds: a schema for JSON, `null` for nothing, or a media type such as `text/csv`
 * for a body that the handler sends as a whole response. An object can describe it too.
 */
export type ResponseDeclaration =
  | StandardSchemaV1
  | null
  | `${string}/${string}`
  | (ApiResponse & {
      /** What the data leaves through. */
      readonly schema?: StandardSchemaV1 | undefined
    })

/** What an endpoint reads and answers, and what an API document says of it. */
export interface EndpointDefinition
  extends Schemas, Omit<RouteDocs, 'apiDescription'>, Pick<ValidateOptions, 'lists' | 'maxDepth'> {
  /** What it answers, by status. */
  readonly responses?: { readonly [status: number]: ResponseDeclaration } | undefined
  /** The route's unique name, for `url()`. It is the `operationId` in OpenAPI. */
  readonly name?: string | undefined
  /**
   * Whether a name such as `user[name]`, in the query or the form, is a field of an object. Default
   * `true`, unless a schema declares a name with brackets.
   */
  readonly nested?: boolean | undefined
}

/** One operation of an API, as a plain value. */
export interface Endpoint<Path extends string, Definition> {
  /** Its HTTP method. */
  readonly method: EndpointMethod
  /** Its route pattern. */
  readonly path: Path
  /** Its schemas and the rest, as they were given. */
  readonly definition: Definition
}

/** Any endpoint. */
export type AnyEndpoint = Endpoint<string, object>

/** An {@link EndpointDefinition} that is quick to check. */
type DefinitionLike = {
  readonly [Key in keyof EndpointDefinition]: Key extends keyof Schemas
    ? SchemaLike | undefined
    : Key extends 'responses'
      ? | { readonly [status: number]: SchemaLike | Exclude<ResponseDeclaration, StandardSchemaV1> }
        | undefined
      : EndpointDefinition[Key]
}

type StrayParams<Path extends string, Schema> = Schema extends SchemaLike
  ? string extends keyof SchemaTypes<Schema>['input']
    ? never
    : Exclude<keyof SchemaTypes<Schema>['input'], keyof RouteParams<Path>> & string
  : never

/** What is wrong with a member, as a sentence. It depends on names only, which endpoints share. */
type Fault<Key, Keys, Method, Stray extends string> = Key extends 'params'
  ? `The path has no parameter :${Stray}`
  : Key extends 'json' | 'form'
    ? Method extends 'GET' | 'HEAD'
      ? `A ${Method} request has no body; use query`
      : 'json' | 'form' extends Keys
        ? 'A body is either json or form; keep one'
        : never
    : Key extends keyof EndpointDefinition
      ? never
      : Key extends 'body'
        ? 'Write json or form in place of body'
        : `An endpoint has no option ${Key & string}`

/** The definition, with a sentence for the compiler to print in place of each wrong member. */
type Checked<
  Method,
  Path extends string,
  Definition,
  Stray extends string = 'params' extends keyof Definition
    ? StrayParams<Path, Definition['params']>
    : never,
> = [Fault<keyof Definition, keyof Definition, Method, Stray>] extends [never]
  ? Definition
  : NoInfer<{
      [Key in keyof Definition]: [Fault<Key, keyof Definition, Method, Stray>] extends [never]
        ? Definition[Key]
        : Fault<Key, keyof Definition, Method, Stray>
    }>

/**
 * Defines an endpoint. The server implements it, the OpenAPI document describes it and the client
 * calls it. It holds no server code, so a browser can import it.
 *
 * @example
 * ```ts
 * const getNote = endpoint('GET', '/notes/:id', { responses: { 200: Note, 404: Missing } })
 * ```
 */
export function endpoint<
  Method extends EndpointMethod,
  Path extends `/${string}`,
  Definition extends DefinitionLike,
>(
  method: Method,
  path: Path,
  definition: Checked<Method, Path, Definition>,
): Endpoint<Path, Definition> {
  return { method, path, definition: definition as Definition }
}
