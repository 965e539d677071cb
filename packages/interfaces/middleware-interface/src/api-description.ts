/** A Standard Schema, such as one of zod's, or a JSON Schema (draft 2020-12) as a plain object. */
export type ApiSchema = object

/** One way to send credentials. */
export interface ApiSecurityScheme {
  /** What the document calls it: letters, digits, `.`, `-` and `_`. */
  readonly name: string
  /** OpenAPI's Security Scheme Object, such as `{ type: 'http', scheme: 'bearer' }`. */
  readonly scheme: Readonly<Record<string, unknown>>
  /** The scopes or roles that the credentials must have. */
  readonly scopes?: readonly string[] | undefined
}

/** The credentials that a middleware asks for. */
export interface ApiSecurity {
  /** Any one of these will do. */
  readonly schemes: readonly ApiSecurityScheme[]
  /** Whether a request with no credentials passes too. */
  readonly optional?: boolean | undefined
}

/** The parts of a request that are read, each as the schema of an object, but for `json`. */
export interface ApiInputs {
  /** The route's parameters. */
  readonly params?: ApiSchema | undefined
  /** The query. */
  readonly query?: ApiSchema | undefined
  /** The headers. */
  readonly headers?: ApiSchema | undefined
  /** A JSON body. */
  readonly json?: ApiSchema | undefined
  /** A form, with its files. */
  readonly form?: ApiSchema | undefined
  /** Whether objects in the query and the form are written as `user[name]`. */
  readonly nested?: boolean | undefined
}

/** The body of a response. */
export interface ApiBody {
  /** Its media type. Default `application/json`. */
  readonly mediaType?: string | undefined
  /** What it holds. */
  readonly schema?: ApiSchema | undefined
}

/** A response. An error response that has no `schema` and no `mediaType` is in the `errorFormat`. */
export interface ApiResponse extends ApiBody {
  /** When it is sent. By default the status's reason phrase. */
  readonly description?: string | undefined
  /** What each of its headers means, by name. */
  readonly headers?: Readonly<Record<string, string>> | undefined
}

/**
 * What a middleware adds to the API of the routes behind it, for documents such as OpenAPI's.
 *
 * @example
 * ```ts
 * const description: ApiDescription = {
 *   security: { schemes: [{ name: 'tenant', scheme: { type: 'apiKey', in: 'header', name: 'X-Tenant' } }] },
 *   responses: { 401: { description: 'The tenant is unknown' } },
 * }
 * ```
 */
export interface ApiDescription {
  /** The credentials that it asks for. */
  readonly security?: ApiSecurity | undefined
  /** What it reads from a request. */
  readonly inputs?: ApiInputs | undefined
  /** What it may answer or throw, by status. */
  readonly responses?: Readonly<Record<number, ApiResponse>> | undefined
  /** The body that it gives to errors thrown further in. The innermost format counts. */
  readonly errorFormat?: ApiBody | undefined
  /** Beside `errorFormat`: the status that it gives to input that is not valid, in place of 400. */
  readonly validationStatus?: number | undefined
}
