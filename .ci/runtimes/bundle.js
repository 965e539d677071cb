import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { readWorkspaces, repositoryRoot } from '../lib/workspaces.js'

export const workFolder = join(repositoryRoot, 'node_modules/.cache/runtimes')
export const exampleFolder = join(repositoryRoot, 'packages/examples/worker')

/** Every public entry point that has code. */
export const entryPoints = readWorkspaces()
  .filter(({ group, manifest }) => !manifest.private && group !== 'interfaces')
  .flatMap(({ entries }) => entries.map(({ specifier }) => specifier))
  .filter((specifier) => specifier.startsWith('@tenon/'))
  .toSorted()

/** @type {import('esbuild').BuildOptions} */
const common = {
  bundle: true,
  format: 'esm',
  target: 'es2023',
  conditions: ['@tenon/source'],
  logLevel: 'error',
}

/** Bundles the servers, with each entry point in a chunk of its own that may fail to load. */
export async function bundle() {
  rmSync(workFolder, { recursive: true, force: true })
  mkdirSync(workFolder, { recursive: true })
  const loaders = entryPoints.map((name) => `'${name}': () => import('${name}')`).join()
  const servers = ['node', 'bun', 'deno', 'workerd'].map((kind) => {
    const source = JSON.stringify(join(repositoryRoot, `.ci/runtimes/inside/${kind}.ts`))
    const file = join(workFolder, `${kind}.js`)
    writeFileSync(file, `import { start } from ${source}\nexport default await start({${loaders}})`)
    return file
  })
  await build({
    ...common,
    entryPoints: servers,
    outdir: join(workFolder, 'servers'),
    outExtension: { '.js': '.mjs' },
    splitting: true,
    platform: 'node',
    external: ['chokidar', 'fsevents'],
  })
  // For the browser platform esbuild refuses every Node module, with or without `node:`.
  await build({
    ...common,
    entryPoints: [join(exampleFolder, 'src/worker.ts')],
    outfile: join(workFolder, 'example.mjs'),
    platform: 'browser',
  })
}
