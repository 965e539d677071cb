import { findHttpError } from '@tenon/errors'
import { isHtmlFragment, isPromise } from '@tenon/message'
import type { TemplateData, ViewEngine } from './engine.ts'

type Helper = (...parameters: unknown[]) => unknown

function forEngine(engine: ViewEngine, value: unknown): unknown {
  if (engine.markSafe === undefined) return value
  if (isHtmlFragment(value)) return engine.markSafe(value.toString())
  if (!Array.isArray(value) || !value.some(isHtmlFragment)) return value
  return value.map((item: unknown) => (isHtmlFragment(item) ? forEngine(engine, item) : item))
}

/** Renders with fragments marked as safe, and with a helper's HTTP error as it was thrown. */
export async function renderTemplate(
  engine: ViewEngine,
  template: string,
  data: TemplateData,
): Promise<string> {
  // Engines wrap what a helper throws, and most of them lose its class and its status.
  let refusal: unknown
  const watched: ProxyHandler<Helper> = {
    apply(helper, self, parameters) {
      try {
        return forEngine(engine, Reflect.apply(helper, self, parameters))
      } catch (error) {
        if (findHttpError(error) !== undefined) refusal ??= error
        throw error
      }
    },
  }
  const prepared = Object.entries(data).map(([name, value]) => {
    if (isPromise(value))
      throw new TypeError(`"${name}" in the data of ${template} is a promise; await it first`)
    return [
      name,
      typeof value === 'function' ? new Proxy(value as Helper, watched) : forEngine(engine, value),
    ]
  })

  let output: unknown
  try {
    output = await engine.render(template, Object.fromEntries(prepared))
  } catch (error) {
    throw refusal ?? error
  }
  if (refusal !== undefined) throw refusal
  if (typeof output === 'string') return output
  throw new TypeError(
    `The engine gave ${typeof output} for ${template}; its render() must give a string`,
  )
}
