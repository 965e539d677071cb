import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { testsToIsolate } from '@tenon/devkit/isolation'
import { readWorkspaces } from '@tenon/devkit/workspaces'

// Tests run on the source of every package, so that they need no build and coverage maps to it.
const alias = readWorkspaces().flatMap(({ entries }) =>
  entries.map(({ specifier, source }) => ({
    find: new RegExp(`^${specifier}$`),
    replacement: source,
  })),
)

// The same goes for the one private import whose file depends on the runtime.
const development = new URL(
  'packages/middleware/error-handler/src/development/full.ts',
  import.meta.url,
)
alias.push({ find: /^#development$/, replacement: fileURLToPath(development) })

// Node parses these at every start, and the tests start hundreds of processes that stay on loopback.
delete process.env['NODE_EXTRA_CA_CERTS']

export const base = defineConfig({
  resolve: { alias },
  test: {
    include: ['packages/*/*/src/**/*.test.ts'],
    // To optimize PGlite's WebAssembly takes longer than the tests that use it.
    execArgv: ['--expose-gc', '--liftoff-only'],
    // Many tests wait for a socket, a timer or another process. Vitest's default leaves a core idle.
    maxWorkers: Math.min(availableParallelism() * 2, 16),
    // These only end a test that hangs; no test asserts a speed.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 10 } },
    setupFiles: ['seed-properties.js', 'restore-globals.js'].map(
      (name) => `packages/tooling/devkit/src/testing/${name}`,
    ),
  },
})

const isolated = testsToIsolate()

// A new process for each file would spend a third of the run on loading the same modules.
export default defineConfig({
  test: {
    projects: [
      { ...base, test: { ...base.test, name: 'isolated', include: isolated } },
      { ...base, test: { ...base.test, name: 'shared', exclude: isolated, isolate: false } },
    ],
    coverage: {
      include: ['packages/*/*/src/**/*.ts'],
      exclude: ['**/test-support/**', '**/*.test-d.ts', 'packages/{interfaces,tooling}/**'],
    },
  },
})
