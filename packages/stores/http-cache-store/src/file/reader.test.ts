import { execFileSync } from 'node:child_process'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { text } from '@tenon/message'
import { expect, onTestFinished, test, vi } from 'vitest'
import { fileStore } from '../file.ts'
import { bodyAt, filesIn, get, inProcess, newFileStore, newFolder } from '../test-support/stores.ts'

/** A store that has `/` in memory. */
async function hotStore(options = {}) {
  const made = newFileStore(options)
  await made.store.write(get('/'), text('old'))
  await made.store.cleanup()
  expect(await bodyAt(made.store, '/')).toBe('old')
  return made
}

/** After this, only memory has the bodies. */
const removeBodies = (root) => fs.rmSync(join(root, 'v1/bodies'), { recursive: true })

test('a second lookup reads no file', async () => {
  const { store, root } = await hotStore()
  removeBodies(root)
  fs.truncateSync(filesIn(root, 'entries')[0])
  expect(await bodyAt(store, '/')).toBe('old')
})

test.each([
  ['write', `await store.write(createRequest('/'), text('new'))`, 'new'],
  ['purge', `await store.purge('http://localhost/')`, undefined],
  [
    'eviction',
    `for (let n = 0; n < 4; n++) await store.write(createRequest('/' + n), text('other'))
    await fileStore(root, { maxEntries: 2 }).cleanup()`,
    undefined,
  ],
  [
    'removal of the folder',
    `(await import('node:fs')).rmSync(root, { recursive: true })`,
    undefined,
  ],
])("another process's %s is seen by the next lookup", async (_, code, body) => {
  const { store, root } = await hotStore()
  const other = inProcess(root, `const root = ${JSON.stringify(root)};\n${code}`)
  expect((await other.ended).status).toBe(0)
  expect(await bodyAt(store, '/')).toBe(body)
})

test("another process's invalidation is seen by the next lookup", async () => {
  const { store, root } = await hotStore()
  await inProcess(root, `await store.invalidate(createRequest('/'))`).ended
  expect(await store.lookup(get('/'))).toMatchObject({ invalidated: true })
})

test('a newer variant that also matches wins, though the old record stays', async () => {
  const { store, root } = newFileStore()
  await store.write(get('/', { v: 'a' }), text('for a', { headers: { vary: 'V' } }))
  expect(await bodyAt(store, '/', { v: 'a' })).toBe('for a')
  await inProcess(root, `await store.write(createRequest('/'), text('for all'))`).ended
  expect(filesIn(root, 'entries')).toHaveLength(2)
  expect(await bodyAt(store, '/', { v: 'a' })).toBe('for all')
})

test('rewrites of one size, in one millisecond, each after a purge that frees the inodes, are all seen', async () => {
  const { store, root } = await hotStore()
  const writer = inProcess(
    root,
    `Date.now = () => ${Date.now()}
    for await (const body of (await import('node:readline')).createInterface(process.stdin)) {
      if (body % 2) await store.purge('http://localhost/').then(() => store.cleanup())
      await store.write(createRequest('/'), text(body))
      console.log(body)
    }`,
  )
  for (let body = 100; body < 140; body++) {
    await writer.ask(body)
    expect([await bodyAt(store, '/'), await bodyAt(store, '/')]).toEqual([`${body}`, `${body}`])
  }
})

test('a new record in the very inode of the old, with its size and times, is seen', async () => {
  const { store, root } = await hotStore()
  const other = newFileStore()
  await other.store.write(get('/'), text('new'))
  await other.store.cleanup()
  const [[oldPath], [newPath]] = [filesIn(root, 'entries'), filesIn(other.root, 'entries')]
  const { ino, size, atime, mtime } = fs.statSync(oldPath)
  const path = newPath.replace(other.root, root)
  fs.cpSync(join(other.root, 'v1/bodies'), join(root, 'v1/bodies'), { recursive: true })
  fs.writeFileSync(oldPath, fs.readFileSync(newPath))
  fs.renameSync(oldPath, path)
  fs.utimesSync(path, atime, mtime)
  expect(fs.statSync(path)).toMatchObject({ ino, size })
  expect(await bodyAt(store, '/')).toBe('new')
})

test('a lookup shares no reading that began before it', async () => {
  const { store, root } = await hotStore()
  const earlier = bodyAt(store, '/')
  await new Promise((resolve) => setImmediate(resolve))
  // This blocks, so the earlier reading is done and its result not yet taken.
  execFileSync('rm', ['-r', join(root, 'v1/entries')])
  expect(await bodyAt(store, '/')).toBeUndefined()
  await earlier
})

test.each([
  [0, 0],
  [40_000, 3],
  [undefined, 10],
])('a memorySize of %s keeps the last %i of ten responses', async (memorySize, count) => {
  const { store, root } = newFileStore({ memorySize })
  const paths = Array.from({ length: 10 }, (_, index) => `/${index}`)
  for (const path of paths) await store.write(get(path), text(path.padEnd(10_000)))
  await store.cleanup()
  for (const path of paths) await store.lookup(get(path))
  removeBodies(root)
  const kept = []
  for (const path of paths.toReversed()) if (await store.lookup(get(path))) kept.unshift(path)
  expect(kept).toEqual(paths.slice(10 - count))
})

test.each([-1, 1.5, '32MB'])('a memorySize of %j fails at start-up', (memorySize) => {
  expect(() => fileStore(newFolder(), { memorySize })).toThrow(/"memorySize"/)
})

test('a hit from memory shows on the disk within 5 s, for the sweeps of other processes', async () => {
  const { store, root } = await hotStore()
  const later = Date.now() + 5000
  vi.useFakeTimers({ toFake: ['Date'], now: later })
  onTestFinished(() => void vi.useRealTimers())
  await store.lookup(get('/'))
  await expect
    .poll(() => fs.statSync(filesIn(root, 'entries')[0]).mtimeMs)
    .toBeGreaterThan(later - 1)
})
