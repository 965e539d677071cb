import type { Awaitable } from '@tenon/message-interface'

/** The values and functions that a template can use, by name. */
export type TemplateData = Readonly<Record<string, unknown>>

/**
 * A template engine, as a view needs it.
 *
 * @example
 * ```ts
 * const engine: ViewEngine = { render: (template, data) => eta.render(template, data) }
 * ```
 */
export interface ViewEngine {
  /**
   * The output of a template file, named by a relative path.
   *
   * The caller may call it for many requests at once, and twice for one page. The implementer escapes
   * what a template prints unless the template says otherwise, and may wrap what a function throws.
   * It awaits or refuses a promise that a function returns.
   */
  render(template: string, data: TemplateData): Awaitable<string>

  /**
   * Markup in the form that the engine prints without escaping. The view calls it for each
   * `HtmlFragment`. An engine that has no such form leaves it out, and gets the fragment itself.
   */
  markSafe?(markup: string): unknown
}
