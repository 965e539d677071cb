import type {
  Body,
  CookieOptions,
  HeadersInput,
  HeadersInterface,
  HeaderValue,
  ResponseFactoryInterface,
  ResponseInterface,
  ResponseOptions,
  Trailers,
} from '@tenon/message-interface'
import { checkBody } from '../body/body.ts'
import { HeaderList } from '../headers/header-list.ts'
import { addLine, type Lines, noLines, removeLine, setLine, setLines } from '../headers/lines.ts'
import { quote } from '../quote.ts'
import { formatSetCookie } from './set-cookie.ts'

function checkStatus(status: number): number {
  if (Number.isInteger(status) && status >= 200 && status <= 999) return status
  if (status === 101) return status
  throw new RangeError(
    `A response's status is a whole number from 200 to 999, or 101; got ${quote(status)}`,
  )
}

class TenonResponse implements ResponseInterface {
  readonly status: number
  readonly body: Body
  readonly trailers: Trailers | undefined
  readonly #lines: Lines
  #headers: HeadersInterface | undefined

  constructor(status: number, lines: Lines, body: Body, trailers: Trailers | undefined) {
    this.status = status
    this.body = body
    this.trailers = trailers
    this.#lines = lines
  }

  get headers(): HeadersInterface {
    return (this.#headers ??= new HeaderList(this.#lines))
  }

  withStatus(status: number): this {
    return new TenonResponse(checkStatus(status), this.#lines, this.body, this.trailers) as this
  }

  withBody(body: Body): this {
    return new TenonResponse(this.status, this.#lines, checkBody(body), this.trailers) as this
  }

  withTrailers(trailers: Trailers | undefined): this {
    return new TenonResponse(this.status, this.#lines, this.body, trailers) as this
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

  withCookie(name: string, value: string, options?: CookieOptions): this {
    return this.withAddedHeader('set-cookie', formatSetCookie(name, value, options))
  }

  withoutCookie(name: string, options?: CookieOptions): this {
    return this.withCookie(name, '', { ...options, maxAge: 0, expires: new Date(0) })
  }

  #withLines(lines: Lines): this {
    return new TenonResponse(this.status, lines, this.body, this.trailers) as this
  }
}

/** A response whose headers start from `defaults`, which are trusted and shared. */
export function typedResponse(
  body: Body,
  defaults: Lines,
  options: ResponseOptions | undefined,
  defaultStatus = 200,
): ResponseInterface {
  if (options === undefined) return new TenonResponse(defaultStatus, defaults, body, undefined)
  if (typeof options !== 'object') {
    // Other libraries take a status in this place.
    throw new TypeError(`A response's options are an object; write { status: ${String(options)} }`)
  }
  const { status = defaultStatus, headers, trailers } = options
  const lines = headers === undefined ? defaults : setLines(defaults, headers)
  return new TenonResponse(checkStatus(status), lines, body, trailers)
}

/**
 * A response with exactly this body, status and headers.
 *
 * @example
 * ```ts
 * createResponse(pngBytes, { headers: { 'Content-Type': 'image/png' } })
 * ```
 */
export function createResponse(body: Body = null, options?: ResponseOptions): ResponseInterface {
  return typedResponse(checkBody(body), noLines, options)
}

/** {@link createResponse} for libraries that ask for a `ResponseFactoryInterface`. */
export const responseFactory: ResponseFactoryInterface = { createResponse }
