import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { RouteInfo } from '@tenon/router'
import { defineCommand } from '../command.ts'
import { print } from '../terminal.ts'

interface Listable {
  routes(): RouteInfo[]
  stop?(): unknown
}

type Exported = (Partial<Listable> & { default?: Promise<Partial<Listable>> }) | undefined

async function loadApp(file: string): Promise<Listable> {
  const path = resolve(file)
  if (!existsSync(path))
    throw new Error(`There is no file ${path}; name the one that exports the app`)
  let exported: Exported
  try {
    exported = await ((await import(pathToFileURL(path).href)) as { default?: Promise<Exported> })
      .default
  } catch (cause) {
    const { code, message = String(cause) } = Object(cause) as Partial<NodeJS.ErrnoException>
    const fix = code === 'ERR_UNKNOWN_FILE_EXTENSION' ? '; name the compiled JavaScript file' : ''
    throw new Error(`Cannot load ${file}: ${message}${fix}`, { cause })
  }
  // CommonJS that was compiled from a module has a `default` of its own.
  const app = [exported, await exported?.default].find((each) => typeof each?.routes === 'function')
  if (app !== undefined) return app as Listable
  throw new Error(
    `The default export of ${file} is no app or router; end it with "export default app"`,
  )
}

const printable = (text: string): string =>
  text.replaceAll(/\p{Cc}/gu, (mark) => encodeURIComponent(mark))

function table(routes: readonly RouteInfo[]): string {
  const rows = routes.map(({ methods, pattern, name = '-', middleware }) =>
    [methods.join(','), pattern, name, middleware.join(' > ') || '-'].map(printable),
  )
  rows.unshift(['METHOD', 'PATH', 'NAME', 'MIDDLEWARE'])
  const widths = [0, 1, 2].map((column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), 0),
  )
  return rows
    .map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  '))
    .join('\n')
}

/** Whatever the app prints while it starts and stops goes to standard error, out of the list's way. */
async function listRoutes(file: string): Promise<RouteInfo[]> {
  process.stdout.write = process.stderr.write.bind(process.stderr)
  try {
    const app = await loadApp(file)
    try {
      return app.routes()
    } finally {
      await app.stop?.()
    }
  } finally {
    Reflect.deleteProperty(process.stdout, 'write')
  }
}

export const command = defineCommand({
  flags: { json: { description: 'Print a JSON array of { methods, pattern, name, middleware }' } },
  async run([file], { json }) {
    const routes = await listRoutes(file!)
    if (!json) return print(routes.length === 0 ? 'There are no routes' : table(routes))
    const listed = routes.map(({ methods, pattern, name = null, middleware }) => ({
      methods,
      pattern,
      name,
      middleware,
    }))
    print(JSON.stringify(listed, undefined, 2))
  },
})
