import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { listFiles, repositoryRoot } from '../workspaces.js'

const belongs =
  /^(package\.json|LICENSE|README\.md)$|^template\/|(^|\/)(bin|dist|src)\/.+\.(js|ts|map)$/
const forTests = /\.test(-d)?\.|(^|\/)(test-support|fixtures|__snapshots__)\//

/** @type {(file: string) => string[]} The source map that a file names, or a map's sources. */
const mappedFrom = (file) => {
  const text = readFileSync(file, 'utf8')
  if (file.endsWith('.map')) return JSON.parse(text).sources
  return /^\/\/# sourceMappingURL=(.+)$/m.exec(text)?.slice(1) ?? []
}

/**
 * What an unpacked package lacks, and what it should not hold. Bundled packages are left out.
 * @type {(folder: string) => Generator<string>}
 */
export function* contentProblems(folder) {
  if (!existsSync(join(folder, 'README.md'))) yield 'has no README.md'
  const licence = join(folder, 'LICENSE')
  const expected = readFileSync(join(repositoryRoot, 'LICENSE'), 'utf8')
  if (!existsSync(licence) || readFileSync(licence, 'utf8') !== expected) {
    yield "lacks the repository's LICENSE"
  }
  for (const file of listFiles(folder)) {
    const path = relative(folder, file).replaceAll(sep, '/')
    if (!belongs.test(path) || forTests.test(path)) yield `should not hold ${path}`
    for (const target of mappedFrom(file)) {
      if (!existsSync(resolve(dirname(file), target)))
        yield `${path} points to the missing ${target}`
    }
  }
}
