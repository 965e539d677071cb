export type { RouteParams } from './params.ts'
export type {
  GroupOptions,
  RedirectOptions,
  RouteDefinition,
  RouteHandler,
  RouteInfo,
  RouteOptions,
} from './route.ts'
export type { RouteGroup } from './route-group.ts'
export { createRouter, Router, type RouterOptions } from './router.ts'
export type { UrlParams } from './url.ts'
