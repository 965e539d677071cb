import type {
  Body,
  HeadersInput,
  HeadersInterface,
  HeaderValue,
  MessageInterface,
} from '@tenon/message-interface'
import { ForeignHeaders, replaceLines } from './headers.ts'

/** State is private and members are accessors, so code that spreads or pokes a message fails. */
export abstract class ForeignMessage implements MessageInterface {
  abstract get headers(): HeadersInterface
  abstract get body(): Body
  abstract withBody(body: Body): this
  protected abstract withLines(headers: HeadersInterface): this

  withHeader(name: string, value: HeaderValue): this {
    return this.withHeaders({ [name]: value })
  }

  withHeaders(headers: HeadersInput): this {
    return this.withLines(replaceLines(this.headers, headers))
  }

  withAddedHeader(name: string, value: HeaderValue): this {
    return this.withHeader(name, this.headers.getAll(name).concat(value))
  }

  withoutHeader(name: string): this {
    const others = [...this.headers].filter(([other]) => other !== name.toLowerCase())
    return this.withLines(new ForeignHeaders(others))
  }
}
