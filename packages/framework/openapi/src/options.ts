import { checkOptions } from '@tenon/errors/options'
import type { RouteDescription } from '@tenon/router'

/** What a document says of the API as a whole. */
export interface OpenApiOptions {
  /** The API's name. */
  readonly title: string
  /** The version of your API, as text. */
  readonly version: string
  /** An introduction, in Markdown. */
  readonly description?: string | undefined
  /** The URLs that the paths are relative to. By default, where the app is served. */
  readonly servers?: readonly string[] | undefined
  /** A description for each tag, in the order in which to list them. */
  readonly tags?: Readonly<Record<string, string>> | undefined
  /** Chooses the routes to describe, among those that are not hidden. By default all. */
  readonly include?: ((route: RouteDescription) => boolean) | undefined
  /** More members for the document's `info`, such as `license` and `contact`. */
  readonly info?: Readonly<Record<string, unknown>> | undefined
}

export function checkDocumentOptions(owner: string, app: unknown, options: OpenApiOptions): void {
  if (typeof Reflect.get(Object(app), 'routes') !== 'function') {
    throw new TypeError(
      `${owner}: the first argument is no app or router; give the one that has the routes`,
    )
  }
  if (options?.title === undefined || options.version === undefined) {
    throw new TypeError(
      `${owner}: a document needs a title and a version; give { title: 'Notes', version: '1' }`,
    )
  }
  checkOptions(owner, options, {
    title: 'string',
    version: 'string',
    description: 'string',
    servers: 'array',
    tags: 'object',
    include: 'function',
    info: 'object',
  })
  if (options.servers?.some((url) => typeof url !== 'string')) {
    throw new TypeError(`${owner}: "servers" is a list of URLs; write ['https://api.example.com']`)
  }
}
