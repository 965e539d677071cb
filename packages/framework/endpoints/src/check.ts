import { checkOptions } from '@tenon/errors/options'
import { routeDocsRules } from '@tenon/router'
import type { AnyEndpoint, EndpointDefinition } from './endpoint.ts'
import type { NamedMiddleware } from './handler-types.ts'

export const parts = ['params', 'query', 'headers', 'json', 'form'] as const

/** Checks what the compiler does, for JavaScript. Gives what messages call the endpoint. */
export function checkEndpoint(
  given: AnyEndpoint,
  named: NamedMiddleware,
  handler: unknown,
): string {
  if (typeof given?.method !== 'string' || typeof given.path !== 'string') {
    throw new TypeError('implement: the first argument is no endpoint; make one with endpoint()')
  }
  const owner = `The endpoint ${given.method} ${given.path}`
  const definition: EndpointDefinition = given.definition ?? {}
  if ('body' in definition) throw new TypeError(`${owner} has a "body"; write "json" or "form"`)
  checkOptions(owner, definition, {
    params: 'unchecked',
    query: 'unchecked',
    headers: 'unchecked',
    json: 'unchecked',
    form: 'unchecked',
    responses: 'object',
    ...routeDocsRules,
    lists: 'array',
    nested: 'boolean',
    maxDepth: 'unchecked',
  })
  if (/^(?:GET|HEAD)$/i.test(given.method) && (definition.json ?? definition.form)) {
    throw new TypeError(`${owner} has a body, which such a request cannot carry; use "query"`)
  }
  if (typeof handler !== 'function') {
    throw new TypeError(`${owner} has no handler; give a function as the last argument`)
  }
  if (typeof named !== 'object' || named === null || Array.isArray(named) || 'process' in named) {
    throw new TypeError(`${owner} takes middleware by name; write { user: auth }`)
  }
  const taken = parts.find((part) => part in named)
  if (taken !== undefined) {
    throw new TypeError(
      `${owner} has a middleware named "${taken}", as a part of the request is; rename it`,
    )
  }
  return owner
}
