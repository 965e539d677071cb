// Lets `npm start` and `npm test` work in a fresh clone. Uses nothing that needs installing.
import { spawnSync } from 'node:child_process'
import { statSync } from 'node:fs'

/** @param {string} path */
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  console.log('Installing dependencies…')
  // Without `prepare`: each command builds only the packages that it needs.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    stdio: 'inherit',
    shell: true,
  })
  process.exitCode = status ?? 1
}
