import type { RequestInterface } from '@tenon/message-interface'

// On the host's own object, so that two installed copies of this package find each other's.
const passedKey = Symbol.for('tenon.passedRequest')

interface Carrier {
  [passedKey]?: RequestInterface
  readonly raw?: Carrier
  readonly req?: Carrier
}

export function passRequest(carrier: object, request: RequestInterface): void {
  Object.assign(carrier, { [passedKey]: request })
}

export function passedRequest(carrier: object): RequestInterface | undefined {
  return (carrier as Carrier)[passedKey]
}

/**
 * The request that Tenon's middleware passed on to a host's route, with its attributes. It takes
 * Express's `req`, Fastify's `request`, Koa's `ctx` or Hono's `c`, and throws if no bridge came first.
 *
 * @example
 * ```ts
 * app.get('/', (req, res) => {
 *   getLogger(getTenonRequest(req)).debug('rendering')
 *   res.send('Hello')
 * })
 * ```
 */
export function getTenonRequest(host: object): RequestInterface {
  const carrier = host as Carrier
  const request = carrier[passedKey] ?? carrier.raw?.[passedKey] ?? carrier.req?.[passedKey]
  if (request !== undefined) return request
  throw new Error('No Tenon middleware has passed this request on; add its bridge before the route')
}
