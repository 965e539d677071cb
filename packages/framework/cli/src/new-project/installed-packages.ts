import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'

interface Manifest {
  readonly name: string
  readonly version: string
  readonly files?: readonly string[]
  readonly dependencies?: Readonly<Record<string, string>>
  readonly bundleDependencies?: readonly string[]
}

/** A package on this machine, in an install or in a clone. */
export interface Package {
  readonly folder: string
  readonly manifest: Manifest
}

export function readPackage(folder: string): Package {
  const text = readFileSync(join(folder, 'package.json'), 'utf8').trim()
  return { folder: realpathSync(folder), manifest: JSON.parse(text) as Manifest }
}

function* upFrom(folder: string): Generator<string> {
  yield folder
  if (dirname(folder) !== folder) yield* upFrom(dirname(folder))
}

/** Where Node finds a package. Its own resolver gives only what a package exports. */
function locate(name: string, from: string): string | undefined {
  const found = [...upFrom(from)]
    .map((folder) => join(folder, 'node_modules', name))
    .find((folder) => existsSync(join(folder, 'package.json')))
  return found && realpathSync(found)
}

export function dependenciesOf({ folder, manifest }: Package): Map<string, Package> {
  const names = [
    ...(manifest.bundleDependencies ?? []),
    ...Object.keys(manifest.dependencies ?? {}),
  ]
  return new Map(
    names.map((name) => {
      const found = locate(name, folder)
      if (found !== undefined) return [name, readPackage(found)]
      throw new Error(`${manifest.name} lacks its dependency ${name}; install Tenon again`)
    }),
  )
}

/** The all-in-one package, or the clone, that this package is part of. */
export function allInOneAround({ folder, manifest }: Package): Package | undefined {
  return [...upFrom(folder)]
    .filter((each) => existsSync(join(each, 'packages/framework/tenon/bin')))
    .filter((each) => locate(manifest.name, each) === folder)
    .map(readPackage)[0]
}
