import type {
  AttributeKey,
  Body,
  ContextChanges,
  ContextInterface,
  HeadersInput,
  HeadersInterface,
  HeaderValue,
  ParametersInput,
  ParametersInterface,
  ReadOptions,
  RequestInterface,
} from '@tenon/message-interface'
import { formKey } from '../attributes.ts'
import { checkBody } from '../body/body.ts'
import { BodyBuffer, checkLimit } from '../body/body-buffer.ts'
import { type Read, readForm, readJson, readText } from '../body/content.ts'
import { copyForm } from '../form/form-fields.ts'
import { flatHeaders, HeaderList } from '../headers/header-list.ts'
import { addLine, type Lines, removeLine, setLine, setLines } from '../headers/lines.ts'
import { isToken } from '../headers/validate.ts'
import { overlayContext } from './overlay-context.ts'
import { formatCookies, parseCookies } from './parameters.ts'
import { parseTarget, type Target } from './target.ts'

/** Everything about a request but its attributes, which change far more often than the rest. */
export interface RequestParts {
  readonly method: string
  readonly target: Target
  readonly headers: HeadersInterface
  readonly buffer: BodyBuffer
  readonly bodyLimit: number
  readonly context: ContextInterface
  /** Parsed from `headers` on first use. */
  cookies: ParametersInterface | undefined
}

/** A list with the newest first, so that a copy adds one link and shares the rest. */
interface Attribute {
  readonly key: symbol
  readonly value: unknown
  readonly older: Attribute | undefined
}

export function checkMethod(method: string): string {
  if (isToken(method)) return method.toUpperCase()
  throw new TypeError(`${JSON.stringify(method)} is not an HTTP method; use one such as "GET"`)
}

export class TenonRequest implements RequestInterface {
  readonly #parts: RequestParts
  readonly #attributes: Attribute | undefined

  constructor(parts: RequestParts, attributes?: Attribute) {
    this.#parts = parts
    this.#attributes = attributes
  }

  get method(): string {
    return this.#parts.method
  }

  get url(): string {
    return this.#parts.target.href
  }

  get path(): string {
    return this.#parts.target.path
  }

  get query(): ParametersInterface {
    return this.#parts.target.query
  }

  get headers(): HeadersInterface {
    return this.#parts.headers
  }

  get cookies(): ParametersInterface {
    return (this.#parts.cookies ??= parseCookies(this.headers.get('cookie')))
  }

  get context(): ContextInterface {
    return this.#parts.context
  }

  get body(): Body {
    return this.#parts.buffer.body
  }

  get bodyLimit(): number {
    return this.#parts.bodyLimit
  }

  attribute<T>(key: AttributeKey<T>): T | undefined {
    let attribute = this.#attributes
    while (attribute !== undefined && attribute.key !== key) attribute = attribute.older
    return attribute?.value as T | undefined
  }

  withAttribute<T>(key: AttributeKey<T>, value: T): this {
    return new TenonRequest(this.#parts, { key, value, older: this.#attributes }) as this
  }

  withoutAttribute(key: AttributeKey<unknown>): this {
    return this.withAttribute(key, undefined)
  }

  withMethod(method: string): this {
    return this.#with({ method: checkMethod(method) })
  }

  withUrl(url: string | URL): this {
    return this.#with({ target: parseTarget(url) })
  }

  withPath(path: string): this {
    return this.#with({ target: this.#parts.target.withPath(path) })
  }

  withQuery(query: string | ParametersInput): this {
    return this.#with({ target: this.#parts.target.withQuery(query) })
  }

  withCookies(cookies: ParametersInput): this {
    return this.withHeader('cookie', formatCookies(cookies))
  }

  withContext(changes: ContextChanges): this {
    return this.#with({ context: overlayContext(this.context, changes) })
  }

  withHeader(name: string, value: HeaderValue): this {
    return this.#withLines(setLine(flatHeaders(this.headers), name, value))
  }

  withHeaders(headers: HeadersInput): this {
    return this.#withLines(setLines(flatHeaders(this.headers), headers))
  }

  withAddedHeader(name: string, value: HeaderValue): this {
    return this.#withLines(addLine(flatHeaders(this.headers), name, value))
  }

  withoutHeader(name: string): this {
    return this.#withLines(removeLine(flatHeaders(this.headers), name))
  }

  withBody(body: Body): this {
    const copy = this.#with({ buffer: new BodyBuffer(checkBody(body)) })
    return this.attribute(formKey) === undefined ? copy : copy.withoutAttribute(formKey)
  }

  withBodyLimit(bytes: number): this {
    return this.#with({ bodyLimit: checkLimit(bytes) })
  }

  bytes(options?: ReadOptions): Promise<Uint8Array<ArrayBuffer>> {
    return this.#parts.buffer.read(options?.limit ?? this.bodyLimit)
  }

  text(options?: ReadOptions): Promise<string> {
    return this.#read(readText, options)
  }

  json(options?: ReadOptions): Promise<unknown> {
    return this.#read(readJson, options)
  }

  form(options?: ReadOptions): Promise<FormData> {
    const parsed = this.attribute(formKey)
    if (parsed !== undefined) return Promise.resolve(copyForm(parsed))
    return this.#read(readForm, options)
  }

  /** What a log or a test failure shows. Headers and query stay out: they hold credentials. */
  toJSON(): { method: string; path: string } {
    return { method: this.method, path: this.path }
  }

  #read<T>(read: Read<T>, options: ReadOptions | undefined): Promise<T> {
    return read(
      this.headers,
      this.#parts.buffer,
      options?.limit ?? this.bodyLimit,
      options?.charset,
    )
  }

  #with(changes: Partial<RequestParts>): this {
    return new TenonRequest({ ...this.#parts, ...changes }, this.#attributes) as this
  }

  #withLines(lines: Lines): this {
    return this.#with({ headers: new HeaderList(lines), cookies: undefined })
  }
}
