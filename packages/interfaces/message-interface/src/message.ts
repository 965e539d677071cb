import type { Body } from './body.ts'
import type { HeadersInput, HeadersInterface, HeaderValue } from './headers.ts'

/**
 * What requests and responses share.
 *
 * A message is immutable. Each `with…` leaves it as it is and returns a message that differs in that
 * one respect, so the caller may keep and share any message whose body is not a stream. Copies share
 * a streamed body: it is still read once.
 *
 * Whatever sets a header throws a `TypeError`, there and then, for a name that is not an HTTP token
 * and for a value with a line break, another control character but tab, or a character above U+00FF.
 */
export interface MessageInterface {
  /** The headers. */
  readonly headers: HeadersInterface

  /** The content. Reading this property consumes nothing. */
  readonly body: Body

  /** A copy in which `value` replaces every line of that name. An empty list removes them. */
  withHeader(name: string, value: HeaderValue): this

  /** A copy in which the given lines replace all lines of their names. Other names stay. */
  withHeaders(headers: HeadersInput): this

  /** A copy with `value` added after the lines that the name already has. */
  withAddedHeader(name: string, value: HeaderValue): this

  /** A copy with no line of that name. A name that is absent is no error. */
  withoutHeader(name: string): this

  /**
   * A copy with another body and the same headers.
   *
   * The caller still owes the old body its reading or cancelling, and mends the headers that
   * described it (`Content-Length`, `Content-Encoding`, `ETag`).
   */
  withBody(body: Body): this
}
