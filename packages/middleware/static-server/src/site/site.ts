import { statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { hasSettled, stampOf } from '../file/open-file.ts'
import { followSync } from '../file/paths.ts'
import type { ErrorStatus, Layout } from './layout.ts'
import { readPageMap } from './page-map.ts'
import type { UrlTable } from './url-table.ts'

interface PageMap {
  /** What messages call it. */
  readonly name: string
  readonly pages: UrlTable
  /** The real paths of its pages. */
  readonly files: ReadonlySet<string>
  /** The root and the state of the file that it was read from, unless that may still change. */
  readonly stamp: string | undefined
}

/** The layout as it stands on the disk at one moment. */
export interface Site {
  readonly layout: Layout
  /** The real path of the root. */
  readonly root: string
  readonly map: PageMap | undefined
  /** Why `map` is not the one on the disk. */
  readonly mapError: Error | undefined
  readonly homePage: string
  /** Best first. They need not exist. */
  readonly errorPages: Readonly<Record<ErrorStatus, readonly string[]>>
  /** The real paths of the error pages and of the map. */
  readonly withheld: ReadonlySet<string>
}

export const errorUrls = (status: ErrorStatus): string[] => [
  `/${status}`,
  `/${status}/`,
  `/${status}.html`,
]

/** Where a file leads, or where it would be. */
const realPathOf = (root: string, file: string): string =>
  followSync(root, join(root, file)) ?? join(root, file)

function readMap(layout: Layout, root: string, before: PageMap | undefined): PageMap | undefined {
  const { pageMapPath } = layout
  if (pageMapPath === false) return undefined
  const written = resolve(layout.root, pageMapPath ?? 'page-map.json')
  const name = `The page map ${written}`
  const path = followSync(layout.root, written)
  if (path === undefined) {
    if (pageMapPath === undefined) return undefined
    throw new Error(`${name} does not exist; build the site, or correct "pageMapPath"`)
  }
  const stats = statSync(path, { bigint: true })
  const stamp = `${root} ${stampOf(stats)}`
  if (stamp === before?.stamp) return before
  const settled = hasSettled(stats)
  const pages = readPageMap(layout.root, path, name)
  const files = new Set([...pages.values()].map((file) => realPathOf(root, file)))
  return { name, pages, files, stamp: settled ? stamp : undefined }
}

/**
 * Looks at the disk, synchronously: a dozen calls, unless the map has changed. A root that is gone,
 * as it is for a moment in many builds, makes an empty site.
 */
export function readSite(layout: Layout, before?: Site): Site {
  const root = followSync(layout.root, layout.root) ?? layout.root
  let map = before?.map
  let mapError: Error | undefined
  try {
    map = readMap(layout, root, map)
  } catch (error) {
    mapError = error as Error
    // The old pages stay, and their files in a new root stay hidden.
    if (map !== undefined && root !== before?.root) {
      const files = new Set([...map.pages.values()].map((file) => realPathOf(root, file)))
      map = { ...map, files, stamp: undefined }
    }
  }

  const pagesFor = (status: ErrorStatus): string[] => {
    const mapped = errorUrls(status).map((url) => map?.pages.get(url))
    const all = [...mapped, layout.errorPages[status], `${status}.html`]
    return all.filter((file) => file !== undefined)
  }
  const errorPages = { 404: pagesFor(404), 500: pagesFor(500) }
  const homePage = layout.singleAssets.get('/') ?? map?.pages.get('/') ?? 'index.html'
  const withheld = new Set(
    [...errorPages[404], ...errorPages[500]].map((file) => realPathOf(root, file)),
  )
  // Some sites use their home page as the page for a 404.
  withheld.delete(realPathOf(root, homePage))
  if (layout.pageMapPath !== false) {
    const path = resolve(layout.root, layout.pageMapPath ?? 'page-map.json')
    withheld.add(followSync(layout.root, path) ?? path)
  }
  return { layout, root, map, mapError, homePage, errorPages, withheld }
}
