// Applies the changesets to a copy of the manifests, so that a broken one fails before a release.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { readWorkspaces, repositoryRoot } from './lib/workspaces.js'

const copy = mkdtempSync(join(tmpdir(), 'tenon-changesets-'))
try {
  const manifests = readWorkspaces().map(({ folder }) =>
    join(relative(repositoryRoot, folder), 'package.json'),
  )
  for (const path of ['package.json', '.changeset', ...manifests]) {
    cpSync(join(repositoryRoot, path), join(copy, path), { recursive: true })
  }
  symlinkSync(join(repositoryRoot, 'node_modules'), join(copy, 'node_modules'), 'junction')
  const changeset = createRequire(import.meta.url).resolve('@changesets/cli/bin.js')
  execFileSync(process.execPath, [changeset, 'version'], { cwd: copy, stdio: 'inherit' })

  const published = readWorkspaces(copy).filter(({ manifest }) => !manifest.private)
  const versions = [...new Set(published.map(({ manifest }) => manifest.version))]
  if (versions.length !== 1)
    throw new Error(`Packages would differ in version: ${versions.join(', ')}`)
  console.log(`The next release is ${versions[0]}.`)
} finally {
  rmSync(copy, { recursive: true, force: true })
}
