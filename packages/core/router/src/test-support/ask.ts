import { createRequest } from '@tenon/message'
import { createRouter } from '../index.ts'

/** The response to a line such as `POST /a`, or to a path alone. */
export function send(router, line) {
  const [path, method] = line.split(' ').reverse()
  return router.handle(createRequest(path, { method }))
}

/** The body of a 200, the location of a redirect, or else the status. */
export async function ask(router, line) {
  const { status, body, headers } = await send(router, line)
  if (headers.has('location')) return `${status} ${headers.get('location')}`
  return status === 200 ? body : status
}

/** A router whose routes answer with their pattern and parameters. */
export function routerOf(patterns, options) {
  const router = createRouter(options)
  for (const pattern of patterns) {
    router.get(
      pattern,
      (_, params) => [pattern, ...Object.entries(params).map((pair) => pair.join('='))].join(' '),
      { name: pattern },
    )
  }
  return router
}

/** A middleware that adds its name to the `x-trace` header on the way out. */
export const trace = (name) => ({
  name,
  process: async (request, next) => (await next.handle(request)).withAddedHeader('x-trace', name),
})

/** The names of the tracing middleware that a request passed, the outermost first. */
export const traceOf = async (router, line) =>
  (await send(router, line)).headers.getAll('x-trace').reverse().join(' ')
