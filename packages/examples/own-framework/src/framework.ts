import { serve, type Server } from '@tenon/adapter-node'
import { type Container, createContainer, requestScope, type ServiceClass } from '@tenon/container'
import { addControllers, defineController } from '@tenon/controllers'
import { errorHandler } from '@tenon/error-handler'
import type { HandlerInterface } from '@tenon/handler-interface'
import { createPipeline, type Pipeline } from '@tenon/pipeline'
import { responseTime } from '@tenon/response-time'
import { createRouter, type Router } from '@tenon/router'

/** What a plugin can change. */
export interface Parts {
  readonly services: Container
  readonly middleware: Pipeline
  readonly router: Router
}

export type Plugin = (parts: Parts) => unknown

/** Mortise, a framework for REST resources: a class's method names decide its routes. */
export interface Mortise {
  plugin(plugin: Plugin): this
  resource(name: string, resource: ServiceClass): this
  build(): Promise<HandlerInterface>
  listen(port: number): Promise<Pick<Server, 'url' | 'close'>>
}

const conventions = [
  { call: 'index', methods: 'GET', path: '/' },
  { call: 'create', methods: 'POST', path: '/' },
  { call: 'show', methods: 'GET', path: '/:id' },
  { call: 'update', methods: ['PUT', 'PATCH'], path: '/:id' },
  { call: 'destroy', methods: 'DELETE', path: '/:id' },
]

function toController(name: string, resource: ServiceClass): ServiceClass {
  const routes = conventions
    .filter(({ call }) => call in resource.prototype)
    .map((route) => ({ ...route, name: `${name}.${route.call}` }))
  // A subclass, so that one class can serve under two names.
  const controller = class extends resource {} as ServiceClass<Record<string, unknown>>
  Object.defineProperty(controller, 'name', { value: resource.name })
  return defineController(controller, { prefix: `/${name}`, routes })
}

export function mortise(): Mortise {
  const services = createContainer()
  const router = createRouter()
  const middleware = createPipeline([responseTime(), errorHandler(), requestScope(services)])
  const plugins: Plugin[] = []
  const controllers: ServiceClass[] = []

  return {
    plugin(plugin) {
      plugins.push(plugin)
      return this
    },
    resource(name, resource) {
      controllers.push(toController(name, resource))
      return this
    },
    async build() {
      for (const plugin of plugins) await plugin({ services, middleware, router })
      await services.start()
      await addControllers(router, controllers, { container: services })
      return middleware.link(router)
    },
    async listen(port) {
      const server = await serve(await this.build(), { port })
      return { url: server.url, close: () => server.close().then(() => services.dispose()) }
    },
  }
}
