// Packs the running Tenon. "npm pack" cannot: npm 10 runs `prepare` whatever it is told, and an install has no build tools.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { packTar } from 'modern-tar'
import { allInOneAround, dependenciesOf, type Package } from './installed-packages.ts'

export interface Tarball {
  /** The package's name. */
  readonly name: string
  /** Where the project keeps it. */
  readonly path: string
  readonly content: Uint8Array
}

type Entry = readonly [path: string, content: Uint8Array]

const forTests = /\.test(-d)?\.ts$|\/test-support$/
const forTheClone = ['scripts', 'devDependencies', 'workspaces', 'overrides', 'packageManager']

const isOurs = ({ manifest }: Package): boolean => /^(tenon$|@tenon\/)/.test(manifest.name)

function* filesIn(root: string, wants: (path: string) => boolean, prefix = ''): Generator<string> {
  const entries = readdirSync(join(root, prefix), { withFileTypes: true })
  for (const entry of entries.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = prefix + entry.name
    if (path === 'node_modules' || !wants(path)) continue
    if (entry.isDirectory()) yield* filesIn(root, wants, `${path}/`)
    else yield path
  }
}

/** Others' packages are installed, and so hold only what they ship. Ours may be a clone's folders. */
function contentOf(source: Package): Entry[] {
  const { folder, manifest } = source
  const read = (path: string): Entry => [path, readFileSync(join(folder, path))]
  if (!isOurs(source)) return [...filesIn(folder, () => true)].map(read)

  const listed = ['README.md', 'LICENSE', ...(manifest.files ?? [])].map((path) => `${path}/`)
  const isShipped = (path: string): boolean =>
    !forTests.test(path) &&
    listed.some((each) => each.startsWith(`${path}/`) || path.startsWith(each))
  const kept = Object.entries(manifest).filter(([key]) => !forTheClone.includes(key))
  return [
    ['package.json', Buffer.from(`${JSON.stringify(Object.fromEntries(kept), undefined, 2)}\n`)],
    ...[...filesIn(folder, isShipped)].map(read),
  ]
}

/** A package and all that it needs, by their folders in the tarball. Only a second version nests. */
function bundleOf(root: Package): Map<string, Package> {
  const placed = new Map([['', root]])
  const seenFrom = (path: string, name: string): Package | undefined =>
    placed.get(`${path}node_modules/${name}/`) ??
    (path === '' ? undefined : seenFrom(path.slice(0, path.lastIndexOf('node_modules/')), name))
  for (const [path, parent] of placed) {
    for (const [name, needed] of dependenciesOf(parent)) {
      const seen = seenFrom(path, name)
      if (seen?.manifest.version === needed.manifest.version) continue
      placed.set(`${seen ? path : ''}node_modules/${name}/`, needed)
    }
  }
  return placed
}

async function pack(layout: ReadonlyMap<string, Package>): Promise<Tarball> {
  // A fixed time, so that the same Tenon gives the same bytes.
  const mtime = new Date('2000-01-01T00:00:00Z')
  const entries = [...layout].flatMap(([folder, source]) =>
    contentOf(source).map(([path, body]) => {
      const mode = /(^|\/)bin\//.test(path) ? 0o755 : 0o644
      return { header: { name: `package/${folder}${path}`, size: body.length, mode, mtime }, body }
    }),
  )
  const { name, version } = layout.get('')!.manifest
  const path = `vendor/${name.replace('@', '').replace('/', '-')}-${version}.tgz`
  return { name, path, content: gzipSync(await packTar(entries)) }
}

/** The all-in-one package that the command is part of, or else it and the single packages that it needs. */
export async function vendorTenon(cli: Package): Promise<Tarball[]> {
  const allInOne = allInOneAround(cli)
  if (allInOne) return [await pack(bundleOf(allInOne))]

  const singles = new Map([[cli.manifest.name, cli]])
  for (const each of singles.values()) {
    for (const [name, needed] of dependenciesOf(each)) if (isOurs(needed)) singles.set(name, needed)
  }
  return Promise.all([...singles.values()].map((each) => pack(new Map([['', each]]))))
}
