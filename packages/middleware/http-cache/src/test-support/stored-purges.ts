import { cc, site } from './site.ts'

/**
 * What a cache serves from a store's fixture of purges. The fixture holds three pages, then a purge of
 * the prefix `/docs/` and one of the group of `/news`, and then the page `/docs/new`.
 */
export async function servedFrom(store) {
  const { get } = site(cc('no-store'), { store })
  const stored = []
  for (const url of ['/kept', '/docs/old', '/news', '/docs/new']) {
    if ((await get({}, { url })).body === 'Stored') stored.push(url)
  }
  return stored
}
