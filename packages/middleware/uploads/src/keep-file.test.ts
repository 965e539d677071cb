import { readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { getFile, keepFile, safeFileName, uploads } from './index.ts'
import { scratchFolder, site } from './test-support/site.ts'

test.each([
  ['My résumé (2).pdf', 'My-résumé-2.pdf'],
  ['résumé.pdf'.normalize('NFD'), 'résumé.pdf'],
  ['写真 हिन्दी.JPG', '写真-हिन्दी.JPG'],
  ['../../notes.txt', 'notes.txt'],
  ['C:\\Users\\ada\\notes.txt', 'notes.txt'],
  ['.htaccess', 'file.htaccess'],
  ['-rf', 'rf'],
  ['..', 'file'],
  ['', 'file'],
  ['a.txt. ', 'a.txt'],
  ['a\0\u202e:b.txt', 'a-b.txt'],
  ['NUL.tar.gz', '_NUL.tar.gz'],
  [`${'写'.repeat(300)}.png`, `${'写'.repeat(66)}.png`],
  [`${'a'.repeat(201)}.png`, `${'a'.repeat(200)}.png`],
])('%j is kept as %j', (name, safe) => {
  expect(safeFileName(name)).toBe(safe)
})

test('any name stays in its folder, visible, and leaves room for a suffix', () => {
  const piece = fc.oneof(
    fc.constantFrom('.', '..', '/', '\\', '-', '𠮷'.repeat(60)),
    fc.string({ unit: 'binary' }),
  )
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const safe = safeFileName(pieces.join(''))
      expect(dirname(resolve('/folder', safe))).toBe(resolve('/folder'))
      expect(safe).toMatch(/^(?![.-])[^\p{Cc}\p{Cs}\\:]+(?<!\.)$/u)
      expect(Buffer.byteLength(safe)).toBeLessThan(240)
    }),
  )
})

test('a kept upload outlasts the request, stays readable, and replaces nothing', async () => {
  const { app, client, onDisk } = site()
  const folder = join(scratchFolder(), 'new', 'photos')
  app.post('/keep', async (request) => {
    const file = getFile(request, 'a')!
    return [await keepFile(file, folder), await keepFile(file, folder), await file.text()]
  })
  const response = await client.post('/keep', {
    files: { a: { name: '../a b.tar.gz', content: 'hello' } },
  })
  const [first, second, stillReadable] = await response.json()
  expect(first).toEqual({ name: 'a-b.tar.gz', path: join(folder, 'a-b.tar.gz') })
  expect(second.name).toMatch(/^a-b-[\da-f]{8}\.tar\.gz$/)
  expect([
    readFileSync(first.path, 'utf8'),
    readFileSync(second.path, 'utf8'),
    stillReadable,
  ]).toEqual(Array(3).fill('hello'))
  expect(statSync(first.path).ino).not.toBe(statSync(second.path).ino)
  expect(onDisk()).toEqual([])
})

test('files in memory that are kept at once under one name all survive', async () => {
  const folder = scratchFolder()
  const contents = ['1', '2', '3', '4']
  const kept = await Promise.all(
    contents.map((text) => keepFile(new File([text], 'x'), folder, { name: 'same.txt' })),
  )
  expect(kept.map(({ path }) => readFileSync(path, 'utf8'))).toEqual(contents)
  expect(readdirSync(folder)).toContain('same.txt')
})

test('no file is an error that says so', async () => {
  await expect(keepFile(undefined as never, scratchFolder())).rejects.toThrow(
    'check that one was chosen',
  )
})

test('only the ends of a very long name are read', () => {
  expect(safeFileName(`a${' '.repeat(1000)}b${' '.repeat(1000)}c.tar.gz`)).toBe('a-c.tar.gz')
})

test('folders may be file URLs', async () => {
  const folder = scratchFolder()
  uploads({ directory: pathToFileURL(join(folder, 'temporary é')) })
  await keepFile(new File(['x'], 'a.txt'), pathToFileURL(join(folder, 'temporary é')))
  expect(readFileSync(join(folder, 'temporary é', 'a.txt'), 'utf8')).toBe('x')
})
