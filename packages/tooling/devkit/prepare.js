// Builds the all-in-one package. "npx tenon" gets here in a fresh clone too, with nothing installed.
import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ensureInstalled, run } from './src/run.js'
import { repositoryRoot } from './src/workspaces.js'

/** @type {(message: string) => void} npx hides a script's output, but not the terminal itself. */
const tellTerminal = (message) => {
  try {
    writeFileSync('/dev/tty', `\r${message}\n`, { flag: 'r+' })
  } catch {
    // There is none.
  }
}

// An install that runs this script must not start another.
if (!existsSync(join(repositoryRoot, 'node_modules/turbo'))) {
  tellTerminal('Installing and building Tenon. This takes a minute or two, the first time only.')
  ensureInstalled(repositoryRoot)
}
run(['turbo', 'run', 'build', '--filter=@tenon/all-in-one...', '--output-logs=errors-only'])
