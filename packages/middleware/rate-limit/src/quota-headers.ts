import type { ResponseInterface } from '@tenon/message-interface'
import type { Counter } from '@tenon/store-interface'
import type { RateLimitOptions } from './options.ts'

/** Rounded up, so that a client which waits this long finds the window over. */
export const toSeconds = (milliseconds: number): number =>
  Math.max(Math.ceil(milliseconds / 1000), 1)

/** A function that tells a response how much of the quota is left. */
export function quotaHeaders(
  id: string,
  { limit, windowMs, headers = 'both' }: RateLimitOptions,
): (response: ResponseInterface, counter: Counter) => ResponseInterface {
  const policy = `"${id}";q=${limit};w=${toSeconds(windowMs)}`
  const isStructured = headers === 'both' || headers === 'structured'
  const isSeparate = headers === 'both' || headers === 'separate'

  return (response, { count, ttl }) => {
    const remaining = Math.max(limit - count, 0)
    const reset = toSeconds(ttl)
    const listed = isStructured
      ? response
          .withAddedHeader('ratelimit-policy', policy)
          .withAddedHeader('ratelimit', `"${id}";r=${remaining};t=${reset}`)
      : response
    // These three have room for one limiter: the one that the client will meet first.
    const other = response.headers.get('ratelimit-remaining')
    if (!isSeparate || (other !== null && Number(other) <= remaining)) return listed
    return listed.withHeaders({
      'ratelimit-limit': String(limit),
      'ratelimit-remaining': String(remaining),
      'ratelimit-reset': String(reset),
    })
  }
}
