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
import {
  contentOf,
  formParser,
  jsonParser,
  type ParserFor,
  readCompressed,
  textParser,
} from '../body/content.ts'
import { checkCharset } from '../body/decode-text.ts'
import { copyForm } from '../form/form-fields.ts'
import { flatHeaders, HeaderList } from '../headers/header-list.ts'
import { addLine, type Lines, removeLine, setLine, setLines } from '../headers/lines.ts'
import { isToken } from '../headers/validate.ts'
import { quote } from '../quote.ts'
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
  throw new TypeError(`${quote(method)} is not an HTTP method, such as GET`)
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
    return this.#withLines(setLine(this.#lines, name, value))
  }

  withHeaders(headers: HeadersInput): this {
    return this.#withLines(setLines(this.#lines, headers))
  }

  withAddedHeader(name: string, value: HeaderValue): this {
    return this.#withLines(addLine(this.#lines, name, value))
  }

  withoutHeader(name: string): this {
    return this.#withLines(removeLine(this.#lines, name))
  }

  withBody(body: Body): this {
    const copy = this.#with({ buffer: new BodyBuffer(checkBody(body)) })
    return this.attribute(formKey) ? copy.withoutAttribute(formKey) : copy
  }

  withBodyLimit(bytes: number): this {
    return this.#with({ bodyLimit: checkLimit(bytes) })
  }

  bytes(options?: ReadOptions): Promise<Uint8Array<ArrayBuffer>> {
    return this.#parts.buffer.read(options?.limit ?? this.bodyLimit)
  }

  text(options?: ReadOptions): Promise<string> {
    return this.#read(textParser, options)
  }

  json(options?: ReadOptions): Promise<unknown> {
    return this.#read(jsonParser, options)
  }

  form(options?: ReadOptions): Promise<FormData> {
    const parsed = this.attribute(formKey)
    return parsed ? Promise.resolve(copyForm(parsed)) : this.#read(formParser, options)
  }

  /** What a log or a test failure shows. Headers and query stay out: they hold credentials. */
  toJSON(): { method: string; path: string } {
    return { method: this.method, path: this.path }
  }

  get #lines(): Lines {
    return flatHeaders(this.headers)
  }

  async #read<T>(parserFor: ParserFor<T>, options: ReadOptions | undefined): Promise<T> {
    const { headers, buffer, bodyLimit } = this.#parts
    const limit = options?.limit ?? bodyLimit
    const fallback = options?.charset
    checkCharset(fallback)
    const content = contentOf(headers)
    const parse = parserFor(content.type)
    const reading =
      content.formats.length > 0 ? readCompressed(buffer, content, limit) : buffer.read(limit)
    return parse(await reading, content, fallback)
  }

  #with(changes: Partial<RequestParts>): this {
    return new TenonRequest({ ...this.#parts, ...changes }, this.#attributes) as this
  }

  #withLines(lines: Lines): this {
    return this.#with({ headers: new HeaderList(lines), cookies: undefined })
  }
}
