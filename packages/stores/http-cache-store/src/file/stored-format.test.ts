import * as fs from 'node:fs'
import { join, relative } from 'node:path'
import { text } from '@tenon/message'
import { readBody } from '@tenon/message/middleware'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { servedFrom } from '../../../../middleware/http-cache/src/test-support/stored-purges.ts'
import { fileStore } from './file-store.ts'
import { bodyAt, filesIn, get, newFileStore, newFolder } from '../test-support/stores.ts'

const [hello, stale] = ['https://example.com/hello', 'https://example.com/stale']
const german = { 'accept-language': 'de' }
const timing = { requestTime: 1000, responseTime: 2000 }
const plain = { 'content-type': 'text/plain; charset=utf-8' }
const headers = {
  ...plain,
  'cache-control': 'max-age=60',
  vary: 'Accept-Language',
  'content-language': 'de',
}

function copyOfFixture(name = 'version-1') {
  const root = newFolder()
  fs.cpSync(new URL(`../../fixtures/${name}`, import.meta.url), root, { recursive: true })
  return root
}

/** Each file with its content, and without the part of a record's name that is new each time. */
const contentOf = (root, folder = '') =>
  Object.fromEntries(
    filesIn(root, folder).map((path) => [
      relative(root, path).replace(/\d{16}-[\da-f]{16}/, 'ORDER-RANDOM'),
      fs.readFileSync(path, 'utf8').replaceAll('\r', ''),
    ]),
  )

async function read(store, request) {
  const { response, ...rest } = await store.lookup(request)
  const body = Buffer.from(await readBody(response.body)).toString()
  return { status: response.status, headers: Object.fromEntries(response.headers), body, ...rest }
}

test('format 1 opens, whole', async () => {
  const { store } = newFileStore({}, copyOfFixture())
  expect([await read(store, get(hello, german)), await read(store, get(stale))]).toEqual([
    { status: 200, headers, body: 'Grüße', timing, invalidated: false },
    { status: 200, headers: plain, body: 'Stale', timing, invalidated: true },
  ])
  expect(await bodyAt(store, hello)).toBeUndefined()
})

test('format 1 is what the store writes', async () => {
  const { store, root } = newFileStore()
  await store.write(get(hello, german), text('Grüße', { headers }), timing)
  await store.write(get(stale), text('Stale'), timing)
  await store.invalidate(get(stale))
  expect(contentOf(root)).toEqual(contentOf(copyOfFixture()))
})

test('the folder of another version is neither read nor swept', async () => {
  const root = copyOfFixture()
  fs.renameSync(join(root, 'v1'), join(root, 'v2'))
  const before = contentOf(root, '../v2')
  const { store } = newFileStore({ maxEntries: 1 }, root)
  expect(await bodyAt(store, stale)).toBeUndefined()
  await store.write(get(hello), text('new'))
  await store.purge(stale)
  await store.cleanup()
  expect(contentOf(root, '../v2')).toEqual(before)
})

test('with any byte of any file changed, or a file cut anywhere, a lookup is right or a miss', async () => {
  const { store, root } = newFileStore({ memorySize: 0 }, copyOfFixture())
  const request = get(hello, german)
  const right = await read(store, request)
  const change = fc.option(fc.integer({ min: 1, max: 255 }))
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...filesIn(root)),
      fc.nat(),
      change,
      async (path, at, bits) => {
        const sound = fs.readFileSync(path)
        const place = at % sound.length
        fs.writeFileSync(
          path,
          bits ? sound.with(place, sound[place]! ^ bits) : sound.subarray(0, place),
        )
        const found = (await store.lookup(request)) && (await read(store, request))
        fs.writeFileSync(path, sound)
        expect([right, undefined]).toContainEqual(found)
      },
    ),
  )
})

test('the purges of version 1 still apply, to older pages only', async () => {
  const store = fileStore(copyOfFixture('purges-version-1'))
  expect(await servedFrom(store)).toEqual(['/kept', '/docs/new'])
})
