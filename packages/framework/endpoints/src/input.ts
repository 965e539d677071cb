import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ValueMiddlewareInterface } from '@tenon/middleware-interface'
import { type Schemas, validate } from '@tenon/validate'
import { toJsonSchema } from '@tenon/validate/json-schema'
import { parts } from './check.ts'
import type { EndpointDefinition } from './endpoint.ts'

/** Whether it has a field such as `page[size]`, which must then stay one name. */
function declaresBrackets(schema: StandardSchemaV1 | undefined): boolean {
  const described = schema && JSON.stringify(toJsonSchema(schema, { lenient: true }))
  return /[{,]"[^"]+\[[^"]+\]":/.test(described ?? '')
}

/** The middleware that checks an endpoint's input, if it has any schema. */
export function inputValidator(
  definition: EndpointDefinition,
  owner: string,
): ValueMiddlewareInterface<object> | undefined {
  const given = parts.filter((part) => definition[part] !== undefined)
  if (given.length === 0) return undefined
  const schemas: Schemas = Object.fromEntries(given.map((part) => [part, definition[part]]))
  const { query, form, lists, maxDepth } = definition
  const nested = definition.nested ?? !(declaresBrackets(query) || declaresBrackets(form))
  try {
    return validate(schemas, { coerce: true, nested, lists, maxDepth })
  } catch (cause) {
    throw new TypeError((cause as Error).message.replace(/^validate/, owner), { cause })
  }
}
