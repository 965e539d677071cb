export {
  type AnyEndpoint,
  type Endpoint,
  endpoint,
  type EndpointDefinition,
  type EndpointMethod,
  type ResponseDeclaration,
} from './endpoint.ts'
export type {
  EndpointHandler,
  EndpointInput,
  EndpointResult,
  NamedMiddleware,
} from './handler-types.ts'
export { implement } from './implement.ts'
export { type Reply, reply, type ReplyOptions } from './reply.ts'
export type { SchemaTypes } from './schema-types.ts'
