#!/usr/bin/env node
// Not a build output, because npm links commands before anything is built.
import { runCli } from '@tenon/cli'

await runCli(process.argv.slice(2))
