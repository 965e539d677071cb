// Runs the example site, the adapter and socket suites and a probe of every entry point on every runtime.
// Names limit it to some runtimes, and --write puts the result in docs/reference/runtimes.md.
import { parseArgs } from 'node:util'
import { adapterContract, fetchApiSkips, webSocketContract } from '@tenon/conformance/node'
import { bundle, entryPoints } from './bundle.js'
import { clientChecks } from './client-checks.js'
import { codingChecks, startOrigin } from './codings.js'
import { install, runtimes } from './install.js'
import { launch } from './launch.js'
import { siteChecks } from './site-checks.js'
import { tableDifferences, writeTable } from './table.js'

/** @typedef {Record<string, () => Promise<void>>} Checks */

/** What a runtime cannot do. docs/reference/runtimes.md tells users of each. */
const skips = {
  node: {},
  bun: fetchApiSkips,
  deno: { ...fetchApiSkips, 'no body': 'Deno sends a 205 with neither a length nor an end' },
  workerd: {
    ...fetchApiSkips,
    'Latin-1': 'workerd reads header values as UTF-8',
    'leaving in silence': 'workerd notices that a client has left only when it next writes',
  },
}

const socketSkips = {
  node: {},
  bun: {},
  deno: {},
  workerd: {
    heartbeat: 'A Worker cannot send a ping',
    'slow reader': 'workerd does not tell what is queued',
  },
}

/** @type {(cases: import('@tenon/conformance').ContractCase[]) => Checks} */
const checksOf = (cases) =>
  Object.fromEntries(
    cases.filter(({ skipped }) => skipped === undefined).map(({ name, run }) => [name, run]),
  )

/** @type {(checks: Checks) => Promise<string[]>} */
const failuresOf = async (checks) => {
  /** @type {string[]} */
  const failures = []
  for (const [name, run] of Object.entries(checks)) {
    await run().catch((error) => failures.push(`${name}: ${error.message}`))
  }
  return failures
}

/**
 * The failures of what must hold everywhere, and the runtime's column of the table.
 * @type {(runtime: import('./install.js').Runtime, origin: string) => Promise<{ failures: string[], cells: Map<string, string> }>}
 */
const examine = async (runtime, origin) => {
  const running = await launch(runtime, install(runtime), origin)
  /** @type {(query: Record<string, string>) => Promise<any>} */
  const ask = async (query) => {
    const url = `${running.harness}/probe?${new URLSearchParams(query).toString()}`
    const response = await fetch(url, { signal: AbortSignal.timeout(120_000) })
    if (!response.ok)
      throw new Error(`${url} gave ${response.status}:\n${running.output().slice(-2000)}`)
    return response.json()
  }
  const harness = () => ({ url: running.harness })
  try {
    const checks = {
      ...siteChecks(running),
      ...checksOf(adapterContract(harness, { skip: skips[runtime.kind] })),
      ...checksOf(webSocketContract(harness, { skip: socketSkips[runtime.kind] })),
      ...codingChecks(ask, origin),
      ...clientChecks(ask, origin),
    }
    const failures = await failuresOf(checks)
    const total = Object.keys(checks).length
    console.log(
      `${runtime.name} (${runtime.version}): ${total - failures.length} of ${total} checks pass`,
    )
    const cells = new Map()
    for (const entry of entryPoints) {
      const { verdict, reasons } = await ask({ entry })
      cells.set(entry, verdict)
      if (verdict === 'fails') failures.push(`${entry}: ${reasons.join('\n')}`)
    }
    return { failures, cells }
  } finally {
    await running.stop()
  }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { write: { type: 'boolean' } },
})
const unknown = positionals.find((given) => !runtimes.some(({ name }) => name === given))
if (unknown !== undefined || (values.write && positionals.length > 0)) {
  console.error(
    `Give --write alone, or some of: ${runtimes.map(({ name }) => `"${name}"`).join(' ')}`,
  )
  process.exit(2)
}

await bundle()
const origin = await startOrigin()
const results = new Map()
const problems = []
try {
  for (const runtime of runtimes) {
    if (positionals.length > 0 && !positionals.includes(runtime.name)) continue
    const { failures, cells } = await examine(runtime, origin.url)
    results.set(runtime.name, cells)
    problems.push(...failures.map((failure) => `${runtime.name}: ${failure}`))
  }
} finally {
  origin.close()
}

if (values.write) writeTable(results, entryPoints)
const differences = tableDifferences(results)
for (const line of [...problems, ...differences]) console.error(line)
if (differences.length > 0)
  console.error('If the run is right, update the table: npm run task runtimes -- --write')
if (problems.length + differences.length > 0) process.exitCode = 1
else
  console.log('All checks pass, and the table in docs/reference/runtimes.md is what the run shows.')
