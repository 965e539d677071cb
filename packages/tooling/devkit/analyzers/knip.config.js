// What knip cannot find by itself: files and programs that are started by their path.

/** @type {import('knip').KnipConfig} */
export default {
  treatConfigHintsAsErrors: true,
  preprocessor: ['./packages/tooling/devkit/analyzers/knip-allowances.js'],
  workspaces: {
    // Tasks start these, and oxlint loads its type-aware half.
    '.': { ignoreDependencies: ['oxlint', 'oxlint-tsgolint', 'turbo'] },
    'packages/tooling/devkit': {
      ignoreBinaries: ['redis-server'],
      entry: [
        'src/*/check-*.js',
        'src/{install/apply-changesets,new-package/new-package,released/record-release,sync/sync,testing/run-tests,tarballs/pack-some}.js',
        'src/runtimes/inside/{bun,deno,node,workerd}.ts',
        'src/testing/vitest.foreign.ts',
      ],
    },
    'packages/tooling/devkit/analyzers': { entry: ['*.js'] },
    'packages/adapters/bridges': { entry: ['src/test-support/throwing-server.js'] },
    'packages/bench/suite': {
      entry: [
        'src/main.ts',
        'src/contenders/*.ts',
        'src/growth/{cases,cost,purges}.ts',
        'src/memory/*.ts',
        'src/sockets/{echo,fan-out}.ts',
        'src/speed/{lookups,loop}.ts',
      ],
      ignoreBinaries: ['taskset'],
    },
    'packages/bench/suite/peers': {
      entry: ['*.js', 'workers/*.js'],
      ignoreDependencies: [
        '@hono/zod-validator',
        '@octokit/plugin-rest-endpoint-methods',
        'bun',
        'esbuild',
        'express-session',
        'zod',
      ],
    },
    'packages/examples/notes': { entry: ['src/main.ts', 'public/*.js'] },
    'packages/examples/worker': { entry: ['src/worker.ts'] },
    // The commands' inferred types name `Flag`, which the compiler allows only for an export.
    'packages/framework/cli': {
      entry: ['template/{src/main,test/app}.ts'],
      ignoreIssues: { 'src/command.ts': ['types'] },
    },
    'packages/framework/tenon': { entry: ['src/index.ts', 'src/entries/**/*.ts'] },
    'packages/middleware/session': { entry: ['src/test-support/server.js'] },
    'packages/stores/key-value': { ignoreBinaries: ['unshare'] },
    'packages/testing/conformance': { entry: ['src/test-support/swap-messages.ts'] },
    'packages/tooling/integration/suite': {
      entry: ['*.test.ts'],
      // The manual's samples import the first two.
      ignoreDependencies: [
        '@opentelemetry/sdk-node',
        '@opentelemetry/sdk-trace',
        'swagger-ui-dist',
        'vitepress',
      ],
    },
  },
}
