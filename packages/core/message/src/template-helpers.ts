import type { AttributeKey, Awaitable, RequestInterface } from '@tenon/message-interface'

/** Values and functions that every template rendered for a request can use, by name. */
export type TemplateHelpers = Readonly<Record<string, unknown>>

/** The request's template helpers. Add to them with {@link withTemplateHelpers}. */
export const templateHelpersKey: AttributeKey<TemplateHelpers> = Symbol.for('tenon.templateHelpers')

/** The request with these template helpers beside the ones it has. */
export function withTemplateHelpers(
  request: RequestInterface,
  helpers: TemplateHelpers,
): RequestInterface {
  const present = request.attribute(templateHelpersKey)
  return request.withAttribute(
    templateHelpersKey,
    present ? Object.assign({}, present, helpers) : helpers,
  )
}

const loaderKey = Symbol.for('tenon.lazyHelper')

type Loader = () => Awaitable<unknown>

/**
 * A template helper that needs something awaited first, such as the session. `load` gives the real
 * function, and runs only for a template that calls a lazy helper. It then runs for all of them, so
 * any effect belongs in the real function.
 *
 * @example
 * ```ts
 * withTemplateHelpers(request, { cartSize: lazyHelper(async () => {
 *   const cart = await loadCart(request)
 *   return () => cart.length
 * }) })
 * ```
 */
export function lazyHelper(load: () => Awaitable<(...parameters: never[]) => unknown>): unknown {
  return { [loaderKey]: load }
}

const loaderOf = (helper: unknown): Loader | undefined =>
  (helper as { [loaderKey]?: Loader } | null | undefined)?.[loaderKey]

/**
 * For views: calls `render` with the request's helpers. Engines call helpers synchronously, so the
 * first call of a lazy one stops the rendering, which starts again once all of them are loaded.
 */
export async function renderWithHelpers<T>(
  request: RequestInterface,
  render: (helpers: TemplateHelpers) => Awaitable<T>,
): Promise<T> {
  const helpers = Object.entries(request.attribute(templateHelpersKey) ?? {})
  let needsLoading = false
  const interrupt = (): never => {
    needsLoading = true
    throw new Error('A lazy helper is not loaded yet')
  }
  try {
    const stubbed = helpers.map(([name, helper]) => [name, loaderOf(helper) ? interrupt : helper])
    const result = await render(Object.fromEntries(stubbed))
    if (!needsLoading) return result
  } catch (error) {
    if (!needsLoading) throw error
  }
  const loaded = helpers.map(async ([name, helper]) => [
    name,
    (await loaderOf(helper)?.()) ?? helper,
  ])
  return render(Object.fromEntries(await Promise.all(loaded)))
}
