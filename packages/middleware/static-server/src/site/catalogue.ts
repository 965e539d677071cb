import { realpath } from 'node:fs/promises'
import type { Awaitable, RequestInterface } from '@tenon/message-interface'
import { LRUCache } from 'lru-cache'
import type { ReadSettings } from '../file/version.ts'
import { isHashedName } from '../response/hashed-name.ts'
import { isPageType, mediaTypeOf } from '../response/media-type.ts'
import { loadResource, type Resource } from '../response/resource.ts'
import { type Candidate, candidatesFor, usualSpelling } from './candidates.ts'
import { checkSite } from './check-site.ts'
import { findFile } from './find-file.ts'
import type { Layout } from './layout.ts'
import { readSite, type Site } from './site.ts'

/** A request's path, or one of the pages that have none. */
export type Key = `/${string}` | 'spa' | 404 | 500

export interface Entry extends Pick<Candidate, 'slash' | 'fileUrl'> {
  readonly resource: Resource
  readonly period: Period
}

export interface CatalogueSettings extends ReadSettings {
  readonly cacheControl: string
  readonly immutableCacheControl: string
  readonly precompressed: boolean
  readonly cacheLimit: number
}

/** All that was seen on the disk within one period expires together, so a deploy shows as a whole. */
interface Period {
  endsAt: number
}

const periodMs = 500
const maxRememberedMisses = 1000

function candidatesOf(site: Site, key: Key): Iterable<Candidate> {
  if (typeof key === 'string' && key !== 'spa') return candidatesFor(site, key)
  const { spa } = site.layout
  const files =
    key === 'spa' ? [typeof spa === 'string' ? spa : site.homePage] : site.errorPages[key]
  return files.map((file) => ({ file, chosenBy: 'option' }))
}

/** Finds what answers a key, and remembers it. */
export class Catalogue {
  readonly #settings: CatalogueSettings
  readonly #onMapError: (error: Error, request: RequestInterface) => void
  readonly #entries: LRUCache<Key, Entry>
  /** This period's misses, apart from the entries so that a scan cannot push files out. */
  #misses = new Set<Key>()
  readonly #underWay = new Map<Key, { period: Period; result: Promise<Entry | undefined> }>()
  #period: Period = { endsAt: -1 }
  #site: Site

  constructor(
    layout: Layout,
    settings: CatalogueSettings,
    onMapError: (error: Error, request: RequestInterface) => void,
  ) {
    this.#settings = settings
    this.#onMapError = onMapError
    this.#entries = new LRUCache({
      maxSize: Math.max(settings.cacheLimit, 1),
      sizeCalculation: ({ resource }, key) => resource.weight + 2 * String(key).length,
    })
    this.#site = readSite(layout)
    checkSite(this.#site)
  }

  /** Synchronous for what was found, or found missing, within this period. */
  find(key: Key, request: RequestInterface): Awaitable<Entry | undefined> {
    if (performance.now() >= this.#period.endsAt) this.#beginPeriod(request)
    const known = this.#entries.get(key)
    if (known?.period === this.#period) return known
    if (this.#misses.has(key)) return undefined
    // Or a client could have one file read, hashed and kept once for each way to escape its name.
    const usual = typeof key === 'string' ? (usualSpelling(key) as Key) : key
    if (usual !== key) return this.find(usual, request)

    const again = (): Awaitable<Entry | undefined> => this.find(key, request)
    const underWay = this.#underWay.get(key)
    // One from an earlier period is out of date, but what it reads need not be read twice.
    if (underWay?.period === this.#period) return underWay.result
    if (underWay !== undefined) return underWay.result.then(again, again)

    const result = this.#search(key, known)
      .finally(() => this.#underWay.delete(key))
      .then((found) => (found === 'root-swapped' ? again() : found))
    this.#underWay.set(key, { period: this.#period, result })
    return result
  }

  /** Says that the disk has changed, so that nothing more is answered from what was seen before. */
  expire(): void {
    this.#period.endsAt = -1
  }

  #beginPeriod(request: RequestInterface): void {
    const endsAt = performance.now() + periodMs
    const before = this.#site
    this.#site = readSite(before.layout, before)
    this.#period = { endsAt }
    this.#misses = new Set()
    const { mapError } = this.#site
    if (mapError && mapError.message !== before.mapError?.message)
      this.#onMapError(mapError, request)
  }

  async #search(key: Key, known: Entry | undefined): Promise<Entry | undefined | 'root-swapped'> {
    const [site, period, misses] = [this.#site, this.#period, this.#misses]
    for (const candidate of candidatesOf(site, key)) {
      const resource = await this.#load(site, candidate, known?.resource)
      if (resource === undefined) continue
      const entry = { resource, period, slash: candidate.slash, fileUrl: candidate.fileUrl }
      this.#entries.set(key, entry)
      return entry
    }
    // A deploy that swaps the root's link may remove the old release at once.
    if ((await realpath(site.layout.root).catch(() => site.root)) !== site.root) {
      period.endsAt = -1
      return 'root-swapped'
    }
    this.#entries.delete(key)
    if (misses.size < maxRememberedMisses) misses.add(key)
    return undefined
  }

  async #load(site: Site, candidate: Candidate, before?: Resource): Promise<Resource | undefined> {
    const path = await findFile(site, candidate)
    if (path === undefined) return undefined
    const settings = this.#settings
    const type = mediaTypeOf(candidate.file)
    const immutable = !isPageType(type) && isHashedName(candidate.immutableIfHashed ?? '')
    const cacheControl = immutable ? settings.immutableCacheControl : settings.cacheControl
    const siblingRoot = settings.precompressed ? site.root : undefined
    return loadResource({ path, siblingRoot, type, cacheControl }, settings, before)
  }
}
