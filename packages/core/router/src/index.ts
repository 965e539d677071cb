export { describeRoutes, type RouteDescription, routeDocsRules } from './describe.ts'
export type { RouteParams } from './params.ts'
export type { RouteSegment } from './pattern.ts'
export type {
  GroupOptions,
  RedirectOptions,
  RouteDefinition,
  RouteDocs,
  RouteHandler,
  RouteInfo,
  RouteOptions,
} from './route.ts'
export type { RouteGroup } from './route-group.ts'
export { createRouter, Router, type RouterOptions } from './router.ts'
export type { UrlParams } from './url.ts'
