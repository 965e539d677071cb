// Every job of the repository. Uses nothing that needs installing, so it loads in a fresh clone.

/**
 * @typedef {object} Task
 * @property {string} about
 * @property {string} [builds] A turbo filter for the packages that must be built first.
 * @property {string} [installs] A folder that is no workspace, and has a lock file of its own.
 * @property {string[]} [runs] A program and its arguments, to which the caller's are added.
 * @property {string[]} [parts] Other tasks, which run side by side.
 */

const devkit = 'packages/tooling/devkit'
const analyzers = `${devkit}/analyzers`
const integration = 'packages/tooling/integration/suite'
const everything = '@tenon/*'
const published = '@tenon/all-in-one...'

/** @type {(path: string) => string[]} */
const script = (path) => ['node', `${devkit}/${path}`]

/** @type {Record<string, Task>} */
export const tasks = {
  start: {
    about: 'Starts the example app',
    builds: '@tenon/example-notes...',
    runs: ['node', 'packages/examples/notes/dist/main.js'],
  },
  test: {
    about: 'Runs the tests; --changed runs those that your changes can affect',
    builds: everything,
    runs: script('src/testing/run-tests.js'),
  },
  build: { about: 'Builds every package', builds: everything },
  format: { about: 'Formats everything', runs: ['oxfmt'] },
  sync: { about: 'Writes the files that follow from others', runs: script('src/sync/sync.js') },
  new: { about: 'Makes a package', runs: script('src/new-package/new-package.js') },
  docs: { about: 'Builds the site into docs/site', builds: published, runs: ['typedoc'] },
  bench: {
    about: 'Runs the benchmarks',
    builds: '@tenon/bench...',
    runs: ['node', 'packages/bench/suite/dist/main.js'],
  },
  pack: {
    about: 'Packs some packages, with those that they depend on',
    builds: published,
    runs: script('src/tarballs/pack-some.js'),
  },
  check: {
    about: 'Runs the four checks below',
    parts: ['types', 'lint', 'structure', 'formatting'],
  },
  types: { about: 'Type-checks the source', runs: ['tsc', '-p', 'tsconfig.source.json'] },
  lint: { about: 'Lints all code', runs: ['oxlint', '--type-aware', '--deny-warnings'] },
  structure: {
    about: 'Checks the import table, the manifests and what "sync" writes',
    runs: script('src/structure/check-structure.js'),
  },
  formatting: { about: 'Finds files that are not formatted', runs: ['oxfmt', '--check'] },
  verify: {
    about: 'Runs "check", and all else that examines the code or the tarballs',
    // The slowest go first, so that no core waits at the end.
    parts: [
      'installs',
      'docs',
      'release-rehearsal',
      'tarballs',
      'check',
      'api',
      'released',
      'knip',
      'analyzer-types',
    ],
  },
  api: {
    about: 'Compares the public API with its reports; --write updates them',
    builds: published,
    installs: analyzers,
    runs: script('analyzers/check-api.js'),
  },
  released: {
    about: 'Fails if a name, member or flag of any release has gone',
    builds: published,
    runs: script('src/released/check-released.js'),
  },
  knip: {
    about: 'Finds unused files, exports and dependencies',
    builds: published,
    installs: analyzers,
    runs: [
      ...script('analyzers/node_modules/knip/bin/knip.js'),
      `--config=${analyzers}/knip.config.js`,
    ],
  },
  'analyzer-types': {
    about: 'Type-checks the scripts that use the analyzers',
    installs: analyzers,
    runs: ['tsc', '-p', analyzers],
  },
  foreign: {
    about: 'Runs tests again, on a second implementation of the messages',
    builds: everything,
    runs: ['vitest', 'run', `--config=${devkit}/src/testing/vitest.foreign.ts`],
  },
  integration: {
    about: "Tests Tenon with other people's real packages",
    installs: integration,
    builds: published,
    runs: ['vitest', 'run', `--root=${integration}`],
  },
  samples: {
    about:
      "Compiles and runs the docs' samples, and follows their links; add pages to check only those",
    installs: integration,
    builds: everything,
    runs: script('src/samples/check-samples.js'),
  },
  runtimes: {
    about: 'Runs every entry point on each runtime; --write updates docs/reference/runtimes.md',
    builds: '@tenon/conformance...',
    runs: script('src/runtimes/check-runtimes.js'),
  },
  'cache-suite': {
    about: 'Runs the public HTTP cache suite against "tenon proxy"',
    builds: '@tenon/cli...',
    runs: script('src/cache-suite/check-cache-suite.js'),
  },
  tarballs: {
    about: 'Packs every package, and checks the tarballs',
    builds: published,
    installs: analyzers,
    runs: script('analyzers/check-packages.js'),
  },
  installs: {
    about: 'Installs into empty folders in four ways and by "tenon new", and uses each',
    builds: published,
    runs: script('src/install/check-install.js'),
  },
  'release-rehearsal': {
    about: 'Adds a package to a copy, applies the changesets, and installs the result',
    builds: published,
    installs: analyzers,
    runs: script('src/install/check-changesets.js'),
  },
  'record-release': {
    about: 'Records the names, members and flags of this version, for ever',
    builds: published,
    runs: script('src/released/record-release.js'),
  },
  version: {
    about: 'Applies the changesets: versions, changelogs and the lock file',
    runs: script('src/install/apply-changesets.js'),
  },
}
