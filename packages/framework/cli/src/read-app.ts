import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Router } from '@tenon/router'

interface Listable extends Pick<Router, 'routes'> {
  stop?(): unknown
}

type Exported = (Partial<Listable> & { default?: Promise<Partial<Listable>> }) | undefined

const isApp = (value: unknown): value is Listable =>
  typeof (value as Exported)?.routes === 'function'

/** A function that needs arguments, such as a request handler, is none. */
const isFactory = (value: unknown): value is () => unknown =>
  typeof value === 'function' && value.length === 0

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
  const candidates: unknown[] = [exported, await exported?.default]
  const app = candidates.find(isApp) ?? (await candidates.find(isFactory)?.())
  if (isApp(app)) return app
  throw new Error(
    `The default export of ${file} is no app or router; end it with "export default app"`,
  )
}

/** Whatever the app prints while it starts and stops goes to standard error, out of the result's way. */
export async function readApp<T>(file: string, read: (app: Listable) => T): Promise<T> {
  process.stdout.write = process.stderr.write.bind(process.stderr)
  try {
    const app = await loadApp(file)
    try {
      return read(app)
    } finally {
      await app.stop?.()
    }
  } finally {
    Reflect.deleteProperty(process.stdout, 'write')
  }
}
