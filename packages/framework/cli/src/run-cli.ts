import { commandTable } from './command-table.ts'
import { dispatch } from './dispatch.ts'
import { flushOutput, surviveClosedOutput } from './terminal.ts'

/**
 * Runs the `tenon` command with these arguments, then ends the process with the command's exit code.
 *
 * @example
 * ```ts
 * await runCli(['serve', 'dist', '--port', '8080'])
 * ```
 */
export async function runCli(args: readonly string[]): Promise<never> {
  surviveClosedOutput()
  const code = await dispatch(args, commandTable)
  await flushOutput()
  // Code that a command has loaded may hold timers or connections open.
  process.exit(code)
}
