#!/usr/bin/env node
// Not a build output, because npm links commands before anything is built.
import { existsSync } from 'node:fs'

// Only a clone can lack its build, as when npm has run no scripts.
if (!existsSync(new URL('../dist/index.js', import.meta.url))) {
  await import(new URL('../../../tooling/devkit/prepare.js', import.meta.url).href)
}

const { runCli } = await import('@tenon/cli')
await runCli(process.argv.slice(2))
