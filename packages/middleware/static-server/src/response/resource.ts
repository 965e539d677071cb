import { negotiateEncoding } from '@tenon/semantics'
import { findInside } from '../file/paths.ts'
import { type ReadSettings, readVersion, type Version } from '../file/version.ts'
import { withCharset } from './media-type.ts'
import { represent, type Representation } from './representation.ts'

/** In the order in which they are preferred. */
const siblingEndings = { br: '.br', zstd: '.zst', gzip: '.gz' }

/** Compressors that copy the original's date may round it down to the second. */
const dateSlackMs = 1000

/** Roughly what a representation's objects and headers weigh. */
const overheadBytes = 1500

/** The name of the file that this one is a compressed copy of, or else its own. */
export function withoutSiblingEnding(path: string): string {
  return path.replace(/\.(?:br|zst|gz)$/, '')
}

/** A file and its precompressed siblings. */
export class Resource {
  readonly identity: Representation
  /** The hashes of siblings that were made from an earlier version of the file. */
  readonly leftovers: readonly string[]
  readonly #byEncoding: ReadonlyMap<string, Representation>
  // Nearly all browsers send the same header, so the last choice is nearly always the next.
  #lastHeader: string | null = null
  #lastChoice: Representation

  constructor(
    identity: Representation,
    siblings: readonly Representation[],
    leftovers: readonly string[],
  ) {
    this.leftovers = leftovers
    this.identity = this.#lastChoice = identity
    const all = [...siblings, identity]
    this.#byEncoding = new Map(all.map((one) => [one.presentation.encoding, one]))
  }

  get weight(): number {
    const all = [...this.#byEncoding.values()]
    return all.reduce((sum, { version }) => sum + overheadBytes + (version.bytes?.length ?? 0), 0)
  }

  versionIn(encoding: string): Version | undefined {
    return this.#byEncoding.get(encoding)?.version
  }

  choose(acceptEncoding: string | null): Representation {
    if (acceptEncoding !== this.#lastHeader) {
      const encoding = negotiateEncoding(acceptEncoding, [...this.#byEncoding.keys()])
      this.#lastChoice = this.#byEncoding.get(encoding ?? '') ?? this.identity
      this.#lastHeader = acceptEncoding
    }
    return this.#lastChoice
  }
}

export interface ResourceRequest {
  /** The real path of the file. */
  readonly path: string
  /** The real folder that siblings must be inside, or `undefined` to look for none. */
  readonly siblingRoot: string | undefined
  readonly type: string
  readonly cacheControl: string
}

/** Reads what has changed since `before`. */
export async function loadResource(
  { path, siblingRoot, type, cacheControl }: ResourceRequest,
  settings: ReadSettings,
  before?: Resource,
): Promise<Resource | undefined> {
  const original = await readVersion(path, settings, before?.identity.version)
  if (original === undefined) return undefined

  const found = await Promise.all(
    Object.entries(siblingEndings).map(async ([encoding, ending]) => {
      const real = siblingRoot && (await findInside(siblingRoot, path + ending))
      const version = real
        ? await readVersion(real, settings, before?.versionIn(encoding))
        : undefined
      return version === undefined ? [] : [{ encoding, version }]
    }),
  )
  const hasChanged = original.hash !== before?.identity.version.hash
  const leftovers = found
    .flat()
    .filter(
      ({ encoding, version: { hash, writtenAt } }) =>
        writtenAt < original.writtenAt - dateSlackMs ||
        (hasChanged && hash === before?.versionIn(encoding)?.hash) ||
        (writtenAt <= original.writtenAt && before?.leftovers.includes(hash)),
    )
  const siblings = found.flat().filter((sibling) => !leftovers.includes(sibling))
  const contentType = withCharset(type, original.charset)
  const shared = { contentType, cacheControl, varies: siblings.length > 0 }
  return new Resource(
    represent(original, { ...shared, encoding: 'identity' }),
    siblings.map(({ encoding, version }) => represent(version, { ...shared, encoding })),
    leftovers.map(({ version }) => version.hash),
  )
}
