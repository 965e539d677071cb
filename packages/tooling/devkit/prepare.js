// Builds the all-in-one package. "npx tenon" gets here in a fresh clone too, with nothing installed.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { ensureInstalled, run } from './src/run.js'
import { repositoryRoot } from './src/workspaces.js'

// An install that runs this script must not start another.
if (!existsSync(join(repositoryRoot, 'node_modules/turbo'))) ensureInstalled(repositoryRoot)
run(['turbo', 'run', 'build', '--filter=@tenon/all-in-one...', '--output-logs=errors-only'])
