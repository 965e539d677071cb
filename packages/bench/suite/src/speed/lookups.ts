import assert from 'node:assert/strict'
import { runLoop } from './loop.ts'

type Routes = { default: { method: string; pattern: string }[] }

/** Registers GitHub's routes, checks that each is found with its parameters, and looks them up in turn. */
export async function runLookups<Found>(
  add: (method: string, pattern: string) => unknown,
  find: (method: string, path: string) => Found,
  read: (found: Found) => { pattern: string; params: object } | undefined,
): Promise<void> {
  const { default: routes } = (await import(
    new URL('../../peers/github-routes.js', import.meta.url).href
  )) as Routes
  for (const { method, pattern } of routes) add(method, pattern)

  const requests = routes.map(({ method, pattern }) => {
    const names = Array.from(pattern.matchAll(/:(\w+)/g), ([, name = '']) => name)
    const path = pattern.replaceAll(/:(\w+)/g, 'some-$1')
    const found = read(find(method, path))
    assert.equal(found?.pattern, pattern)
    assert.deepEqual(
      { ...found.params },
      Object.fromEntries(names.map((name) => [name, `some-${name}`])),
    )
    return { method, bytes: Buffer.from(path) }
  })
  await runLoop((index) => {
    const { method, bytes } = requests[index % requests.length]!
    // A fresh string, as from a socket: one that is reused would have its hash ready.
    if (!find(method, bytes.toString('latin1'))) throw new Error('A route was not found')
  })
}
