export { type Container, type ContainerOptions, createContainer } from './container.ts'
export type {
  InjectableClass,
  Lifetime,
  ServiceClass,
  ServiceOptions,
  ValueOptions,
} from './registration.ts'
export {
  getService,
  isServiceClass,
  provideClass,
  requestScope,
  resolveService,
} from './request-scope.ts'
export type { Resolver } from './resolver.ts'
export type { Scope } from './scope.ts'
export {
  createTag,
  createToken,
  type Dependency,
  type Injected,
  requestToken,
  type Tag,
} from './tokens.ts'
