import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Tarball } from './vendor.ts'

/** Each file of a project, and its name in `template/` where npm or a tool here would act on its own. */
const template: Readonly<Record<string, string>> = {
  '.dockerignore': '_dockerignore',
  '.gitignore': '_gitignore',
  '.npmrc': '_npmrc',
  Dockerfile: 'Dockerfile',
  'README.md': 'README.md',
  'src/api.ts': 'src/api.ts',
  'src/app.ts': 'src/app.ts',
  'src/main.ts': 'src/main.ts',
  'src/notes.ts': 'src/notes.ts',
  'src/settings.ts': 'src/settings.ts',
  'test/app.test.ts': 'test/app.ts',
  'tsconfig.build.json': '_tsconfig.build.json',
  'tsconfig.json': '_tsconfig.json',
}

const dependencies = { 'swagger-ui-dist': '^5.36.0', zod: '^4.6.7' }
const devDependencies = { '@types/node': '^20.19.43', tsx: '^4.23.16', typescript: '~6.0.3' }

/** A name that both npm and Docker take, from any folder's. */
export function packageNameOf(folderName: string): string {
  const plain = folderName.normalize('NFKD').replaceAll(/\p{M}/gu, '').toLowerCase()
  const name =
    plain
      .slice(0, 100)
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'app'
  return Object.hasOwn({ tenon: '', ...dependencies, ...devDependencies }, name)
    ? `${name}-app`
    : name
}

function manifestOf(name: string, tarballs: readonly Tarball[]): string {
  const vendored = tarballs.map((tarball) => [tarball.name, `file:${tarball.path}`] as const)
  const sorted = [...vendored, ...Object.entries(dependencies)].toSorted(([a], [b]) =>
    a.localeCompare(b, 'en'),
  )
  const manifest = {
    name,
    private: true,
    type: 'module',
    scripts: {
      dev: 'tsx watch --clear-screen=false src/main.ts --dev',
      test: 'tsc && tsx --test test/*.test.ts',
      build: 'tsc -p tsconfig.build.json',
      // Without `exec`, Debian's shell takes the SIGTERM that npm passes on, and the server stays.
      start: `${process.platform === 'win32' ? '' : 'exec '}node --enable-source-maps dist/main.js`,
    },
    dependencies: Object.fromEntries(sorted),
    devDependencies,
    engines: { node: '>=20.19' },
    // Swagger UI brings Scarf, which reports each install. The first is Scarf's switch, the second npm's.
    scarfSettings: { enabled: false },
    allowScripts: { '@scarf/scarf': false, esbuild: true, fsevents: true },
  }
  return `${JSON.stringify(manifest, undefined, 2)}\n`
}

/** The text of a string literal, and of a Markdown heading, that shows this title. */
const asLiteral = (title: string): string => `'${title.replaceAll(/['\\]/g, '\\$&')}'`
const asHeading = (title: string): string => `# ${title.replaceAll(/[\\`*_<[&#~]/g, '\\$&')}`

/** Every file of a new project, by its path there. */
export function projectFiles(
  templateFolder: string,
  folderName: string,
  tarballs: readonly Tarball[],
): Map<string, string | Uint8Array> {
  const name = packageNameOf(folderName)
  const title = folderName.replaceAll(/[\s\p{Cc}]+/gu, ' ').trim() || name
  const values: Readonly<Record<string, string>> = {
    "'my-app'": asLiteral(title),
    '# my-app': asHeading(title),
    'my-app': name,
    "'@tenon/": tarballs.some((tarball) => tarball.name === 'tenon') ? "'tenon/" : "'@tenon/",
  }
  const placeholder = new RegExp(Object.keys(values).join('|'), 'g')
  const fill = (source: string): string =>
    readFileSync(join(templateFolder, source), 'utf8').replaceAll(
      placeholder,
      (key) => values[key]!,
    )
  return new Map<string, string | Uint8Array>([
    ['package.json', manifestOf(name, tarballs)],
    ...Object.entries(template).map(([path, source]) => [path, fill(source)] as const),
    ...tarballs.map(({ path, content }) => [path, content] as const),
  ])
}
