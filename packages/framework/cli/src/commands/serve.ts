import { resolve } from 'node:path'
import { staticServer } from '@tenon/static-server'
import { defineCommand } from '../command.ts'
import { runServer, serverFlags } from '../run-server.ts'
import { printProblem } from '../terminal.ts'

export const command = defineCommand({
  flags: {
    ...serverFlags,
    spa: { description: 'Answer a navigation to an unknown URL with the home page' },
  },
  async run([folder = '.'], flags) {
    const root = resolve(folder)
    const handler = staticServer({
      root,
      serveOtherFiles: true,
      spa: flags.spa,
      // Nothing here undoes a redirect that adds a slash.
      trailingSlash: 'ignore',
      onError: (error) => printProblem(error instanceof Error ? error.message : String(error)),
    })
    await runServer({ handler, title: `Serving ${root}` }, flags)
  },
})
