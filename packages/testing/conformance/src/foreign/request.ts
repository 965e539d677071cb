import type {
  AttributeKey,
  Body,
  ContextChanges,
  ContextInterface,
  HeadersInput,
  HeadersInterface,
  ParametersInput,
  ParametersInterface,
  ReadOptions,
  RequestInterface,
} from '@tenon/message-interface'
import { Content } from './content.ts'
import { changeContext } from './context.ts'
import { cookiePair, parseCookies } from './cookies.ts'
import { parsedFormKey, toForm, toJson, toText } from './decode.ts'
import { ForeignHeaders, isToken } from './headers.ts'
import { ForeignMessage } from './message.ts'

/** Options of {@link createForeignRequest}. */
export interface ForeignRequestOptions {
  /** Default `GET`. */
  readonly method?: string | undefined
  /** The headers. None is added. */
  readonly headers?: HeadersInput | undefined
  /** Default `null`. */
  readonly body?: Body | undefined
  /** Members of the context. */
  readonly context?: ContextChanges | undefined
}

interface State {
  readonly method: string
  readonly url: string
  readonly headers: HeadersInterface
  readonly content: Content
  readonly context: ContextInterface
  readonly bodyLimit: number
  readonly attributes: ReadonlyMap<symbol, unknown>
}

function toPairs(input: ParametersInput): [string, string][] {
  if (Symbol.iterator in input) return [...input].map(([name, value]) => [name, value])
  return Object.entries(input).flatMap(([name, value]) =>
    [value ?? []].flat().map((item): [string, string] => [name, String(item)]),
  )
}

function toParameters(pairs: readonly [string, string][]): ParametersInterface {
  const getAll = (name: string): string[] =>
    pairs.filter(([other]) => other === name).map(([, value]) => value)
  return {
    getAll,
    get: (name) => getAll(name)[0] ?? null,
    has: (name) => getAll(name).length > 0,
    [Symbol.iterator]: () => pairs.values(),
  }
}

class ForeignRequest extends ForeignMessage implements RequestInterface {
  readonly #state: State

  constructor(state: State) {
    super()
    const url = new URL(state.url)
    if (!/^https?:$/.test(url.protocol)) throw new TypeError(`${state.url} is no HTTP URL`)
    if (!isToken(state.method)) throw new TypeError(`"${state.method}" is no method`)
    url.hash = ''
    this.#state = { ...state, url: url.href, method: state.method.toUpperCase() }
  }

  get method(): string {
    return this.#state.method
  }

  get url(): string {
    return this.#state.url
  }

  get path(): string {
    return new URL(this.url).pathname
  }

  get query(): ParametersInterface {
    return toParameters([...new URL(this.url).searchParams])
  }

  get cookies(): ParametersInterface {
    return toParameters(parseCookies(this.headers.get('cookie')))
  }

  get headers(): HeadersInterface {
    return this.#state.headers
  }

  get body(): Body {
    return this.#state.content.body
  }

  get context(): ContextInterface {
    return this.#state.context
  }

  get bodyLimit(): number {
    return this.#state.bodyLimit
  }

  attribute<T>(key: AttributeKey<T>): T | undefined {
    return this.#state.attributes.get(key) as T | undefined
  }

  withBody(body: Body): this {
    return this.#with({ content: new Content(body) }).withoutAttribute(parsedFormKey)
  }

  withMethod(method: string): this {
    return this.#with({ method })
  }

  withUrl(url: string | URL): this {
    return this.#with({ url: String(url) })
  }

  withPath(path: string): this {
    return this.withUrl(Object.assign(new URL(this.url), { pathname: path }))
  }

  withQuery(query: string | ParametersInput): this {
    const search = typeof query === 'string' ? query : String(new URLSearchParams(toPairs(query)))
    return this.withUrl(Object.assign(new URL(this.url), { search }))
  }

  withCookies(cookies: ParametersInput): this {
    const pairs = toPairs(cookies).map(([name, value]) => cookiePair(name, value))
    return this.withHeader('cookie', pairs.length > 0 ? pairs.join('; ') : [])
  }

  withContext(changes: ContextChanges): this {
    return this.#with({ context: changeContext(changes, this.context) })
  }

  withBodyLimit(bytes: number): this {
    if (typeof bytes !== 'number' || !(bytes >= 0)) throw new RangeError(`${bytes} is no limit`)
    return this.#with({ bodyLimit: bytes })
  }

  withAttribute<T>(key: AttributeKey<T>, value: NoInfer<T>): this {
    return this.#with({ attributes: new Map(this.#state.attributes).set(key, value) })
  }

  withoutAttribute(key: AttributeKey<unknown>): this {
    return this.withAttribute(key, undefined)
  }

  bytes(options?: ReadOptions): Promise<Uint8Array<ArrayBuffer>> {
    return this.#state.content.read(options?.limit ?? this.bodyLimit)
  }

  async text(options?: ReadOptions): Promise<string> {
    return toText(await this.bytes(options), this.headers)
  }

  async json(options?: ReadOptions): Promise<unknown> {
    return toJson(await this.bytes(options), this.headers)
  }

  async form(options?: ReadOptions): Promise<FormData> {
    const parsed = this.attribute(parsedFormKey)
    if (parsed === undefined) return toForm(await this.bytes(options), this.headers)
    const copy = new FormData()
    parsed.forEach((value, name) => copy.append(name, value))
    return copy
  }

  protected withLines(headers: HeadersInterface): this {
    return this.#with({ headers })
  }

  #with(changes: Partial<State>): this {
    return new ForeignRequest({ ...this.#state, ...changes }) as this
  }
}

/**
 * A request that shares no code with `@tenon/message`. Code that works on it relies on the interface
 * alone. It is for tests, and slow. A URL that is only a path is taken to be on `http://localhost`.
 */
export function createForeignRequest(
  url = '/',
  options: ForeignRequestOptions = {},
): RequestInterface {
  const absolute = url.startsWith('/') ? `http://localhost${url}` : url
  return new ForeignRequest({
    method: options.method ?? 'GET',
    url: absolute,
    headers: new ForeignHeaders(options.headers),
    content: new Content(options.body ?? null),
    context: changeContext(options.context ?? {}, changeContext({ secure: /^https:/i.test(url) })),
    bodyLimit: 1_048_576,
    attributes: new Map(),
  })
}
