import { statSync } from 'node:fs'
import { resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { checkOptions } from '@tenon/errors'
import { isHtmlFragment } from '@tenon/message'
import nunjucks from 'nunjucks'
import type { ViewEngine } from './engine.ts'

/** Options of {@link nunjucksEngine}. */
export interface NunjucksOptions {
  /** The folder of the templates: a path, or a `file:` URL. */
  readonly root: string | URL
  /** Reads each template anew for each page, as development wants. Default `false`. */
  readonly reload?: boolean | undefined
  /** Makes it an error to print a value that is `undefined` or `null`. Default `false`. */
  readonly strict?: boolean | undefined
  /** Filters by name. What one returns is escaped, unless it is an `HtmlFragment`. */
  readonly filters?: Readonly<Record<string, (...parameters: never[]) => unknown>> | undefined
}

const markSafe = (markup: string): unknown => new nunjucks.runtime.SafeString(markup)

function folderOf(root: string | URL | undefined): string {
  if (root === undefined)
    throw new TypeError('nunjucksEngine: "root" is missing; give the folder of the templates')
  const folder = resolve(typeof root === 'string' ? root : fileURLToPath(root))
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder
  throw new Error(`nunjucksEngine: there is no folder "${folder}"; correct "root"`)
}

function createLoader(folder: string, noCache: boolean): nunjucks.FileSystemLoader {
  const loader = new nunjucks.FileSystemLoader(folder, { noCache })
  const read = loader.getSource.bind(loader) as (name: string) => nunjucks.LoaderSource | null
  return Object.assign(loader, {
    getSource(name: string) {
      // By itself, nunjucks takes views-old/ to be inside views/.
      const source = resolve(folder, name).startsWith(folder + sep) ? read(name) : null
      // The byte order mark of an included file would land in the middle of the page.
      return source && { ...source, src: source.src.replace(/^\uFEFF/, '') }
    },
  })
}

/** Nunjucks hands over `f(id=7)` as `{ id: 7 }` with a marker in it, which `url` would refuse. */
function withoutMarker(parameter: unknown): unknown {
  if (!Object.hasOwn(Object(parameter), '__keywords')) return parameter
  const { __keywords: _, ...named } = parameter as Record<string, unknown>
  return named
}

const withPlainKeywords: ProxyHandler<(...parameters: unknown[]) => unknown> = {
  apply: (helper, self, parameters) => Reflect.apply(helper, self, parameters.map(withoutMarker)),
}

/**
 * Nunjucks as a view's engine, with escaping on. Install `nunjucks` beside this package.
 *
 * @example
 * ```ts
 * const view = createView({ engine: nunjucksEngine({ root: new URL('views', import.meta.url) }) })
 * ```
 */
export function nunjucksEngine(options: NunjucksOptions): ViewEngine {
  checkOptions('nunjucksEngine', options, {
    root: ['string', 'object'],
    reload: 'boolean',
    strict: 'boolean',
    filters: 'object',
  })
  const { root, reload = false, strict = false, filters = {} } = options
  const environment = new nunjucks.Environment(createLoader(folderOf(root), reload), {
    autoescape: true,
    throwOnUndefined: strict,
    // Keeps what a filter or a method threw as the error's cause, and so its status.
    dev: true,
  })
  for (const [name, filter] of Object.entries(filters)) {
    if (typeof filter !== 'function') {
      throw new TypeError(
        `nunjucksEngine: the filter "${name}" must be a function; got ${typeof filter}`,
      )
    }
    environment.addFilter(name, (...parameters: unknown[]) => {
      const result = filter(...(parameters.map(withoutMarker) as never[]))
      return isHtmlFragment(result) ? markSafe(result.toString()) : result
    })
  }

  return {
    markSafe,
    render(template, data) {
      const context = Object.entries(data).map(([name, value]) => [
        name,
        typeof value === 'function' ? new Proxy(value, withPlainKeywords) : value,
      ])
      // Without a callback, an error in an included template is thrown later, where nothing catches it.
      return new Promise((resolveOutput, reject) => {
        environment.render(template, Object.fromEntries(context), (error, output) =>
          error ? reject(error) : resolveOutput(output ?? ''),
        )
      })
    },
  }
}
