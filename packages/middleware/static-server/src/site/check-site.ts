import { statSync } from 'node:fs'
import { join } from 'node:path'
import { followSync, isInside } from '../file/paths.ts'
import type { Site } from './site.ts'

function checkEntry(root: string, entry: string, path: string, kind: 'file' | 'folder'): void {
  const fail = (problem: string): never => {
    throw new Error(`${entry} names "${path}", which ${problem}`)
  }
  const real = followSync(root, join(root, path))
  if (!isInside(root, real ?? join(root, path))) fail(`is outside ${root}; move it inside`)
  if (real === undefined) return fail(`is not in ${root}; add the ${kind}, or correct the name`)
  const stats = statSync(real)
  if (!(kind === 'file' ? stats.isFile() : stats.isDirectory())) fail(`is not a ${kind}; name one`)
}

/** Throws, naming the entry, unless all that the options and the map mention is there. */
export function checkSite({ layout, root, map, mapError, homePage }: Site): void {
  const real = followSync(root, root)
  if (real === undefined) {
    throw new Error(`The folder ${root} does not exist; build the site, or name another folder`)
  }
  if (!statSync(real).isDirectory()) {
    throw new Error(`${layout.root} is not a folder; name the folder that holds it`)
  }
  if (mapError !== undefined) throw mapError

  for (const [url, file] of map?.pages ?? [])
    checkEntry(root, `${map?.name}: "${url}"`, file, 'file')
  for (const [url, file] of layout.singleAssets) {
    checkEntry(root, `staticServer: singleAssets "${url}"`, file, 'file')
  }
  for (const { prefix, path } of layout.folders) {
    checkEntry(root, `staticServer: assetFolders "${prefix}"`, path, 'folder')
  }
  const pages = {
    'staticServer: notFoundPage': layout.errorPages[404],
    'staticServer: errorPage': layout.errorPages[500],
    'The single-page fallback': layout.spa === true ? homePage : layout.spa,
  }
  for (const [entry, file] of Object.entries(pages)) {
    if (typeof file === 'string') checkEntry(root, entry, file, 'file')
  }
}
