import type { Awaitable, Body, RequestInterface } from '@tenon/message-interface'
import { type ContractCase, type ContractOptions, defineContract } from '../kit/contract.ts'
import { messageRules } from './message-rules.ts'
import { readingRules } from './reading-rules.ts'
import { requestRules, type RequestSubject } from './request-rules.ts'

/** What the factory of {@link requestContract} makes a request of, besides the absolute URL. */
export interface RequestToMake {
  /** In upper case. It is `POST` wherever there is a body. */
  readonly method: string
  /** The header lines. The factory adds none. */
  readonly headers: [name: string, value: string][]
  /** The body, of any kind. */
  readonly body: Body
}

/**
 * The rules of `RequestInterface`.
 *
 * @example
 * ```ts
 * requestContract((url, { method, headers, body }) => new MyRequest(method, url, headers, body))
 * ```
 */
export function requestContract<Made extends RequestInterface>(
  factory: (url: string, parts: RequestToMake) => Awaitable<Made>,
  options: ContractOptions<Made> = {},
): ContractCase[] {
  return defineContract({
    name: 'requestContract',
    factory,
    options,
    setUp: (create): RequestSubject => ({
      at: (url) => create(url, { method: 'GET', headers: [], body: null }),
      message: (headers = [], body = null) =>
        create('https://example.com/a?q=1', { method: 'POST', headers, body }),
    }),
    rules: { ...messageRules, ...requestRules, ...readingRules },
  })
}
