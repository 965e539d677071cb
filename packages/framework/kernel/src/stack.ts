import { actions } from '@tenon/actions'
import { requestScope } from '@tenon/container'
import { csrf } from '@tenon/csrf'
import { attributeKey } from '@tenon/message'
import type { AttributeKey, RequestInterface } from '@tenon/message-interface'
import type { LoggerInterface } from '@tenon/logger-interface'
import type { MiddlewareSource } from '@tenon/controllers'
import type { MiddlewareFunction } from '@tenon/middleware-interface'
import { errorPage } from './error-page.ts'
import { underSegments } from './exempt.ts'
import { collectActions, toMiddleware } from './install.ts'
import type { Kernel, Module } from './module.ts'

interface StackOptions {
  readonly modules?: readonly Module[] | undefined
  readonly logger?: LoggerInterface | undefined
  readonly errorPage?: MiddlewareSource | undefined
}

const outermost = { priority: Number.MAX_SAFE_INTEGER }
const innermost = { priority: Number.MIN_SAFE_INTEGER }

/** Carries the exemption inward, past any middleware that rewrites the path. */
const exemptKey: AttributeKey<true> = /* @__PURE__ */ attributeKey('exempt from CSRF')

const passOn: MiddlewareFunction = (request, next) => next.handle(request)

/** What is turned off is added and then ignored, so that a place before or after it still exists. */
export async function addDefaultStack(app: Kernel, options: StackOptions): Promise<void> {
  const { container, config } = app
  app.use(requestScope(container), outermost)

  const page =
    options.errorPage && errorPage(await toMiddleware(options.errorPage, container), options.logger)
  app.use(page ?? passOn, { name: 'error-page', after: 'error-handler' })
  if (page === undefined || config.isDevelopment) app.ignore('error-page')

  const { enabled, exempt, trustedOrigins } = config.csrf
  const isExempt = underSegments(exempt)
  const wasExempt = (request: RequestInterface): boolean => request.attribute(exemptKey) === true
  const check = csrf({ trustedOrigins, exempt: wasExempt })
  app.use(
    (request, next) =>
      check.process(isExempt(request) ? request.withAttribute(exemptKey, true) : request, next),
    { name: 'csrf' },
  )
  if (enabled === false || (enabled === 'production' && config.isDevelopment)) {
    // Pages that write the token's field must still render.
    app.ignore('csrf').use(csrf({ exempt: () => true }), { name: 'csrf-off' })
  }

  // Any path can run any action, so on an exempt one another site could run them all.
  const skip = (request: RequestInterface): boolean => wasExempt(request) || isExempt(request)
  const all = await collectActions(options.modules ?? [], container)
  app.use(actions(all, { container, skip, field: config.actions.field }), innermost)
  if (!config.actions.enabled) app.ignore('actions')
}
