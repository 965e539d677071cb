import { utimesSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { serveSite } from './test-support/site.ts'

const content = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index % 251))
const [earlier, written] = ['Sun, 01 Mar 2020 00:00:00 GMT', 'Mon, 02 Mar 2020 00:00:00 GMT']

describe.each([
  ['from memory', {}],
  ['from the disk', { smallFileLimit: 0 }],
])('a file %s', (_, options) => {
  async function serveFilm() {
    const site = await serveSite({ 'film.mp4': content }, { maxRanges: 5, ...options })
    utimesSync(join(site.root, 'film.mp4'), new Date(written), new Date(written))
    return (headers = {}, method = 'GET') => site.get('/film.mp4', headers, method)
  }

  test('has validators, and the same headers for HEAD', async () => {
    const get = await serveFilm()
    const { headers, bytes } = await get()
    expect(bytes.equals(content)).toBe(true)
    expect(headers).toMatchObject({
      etag: expect.stringMatching(/^"[\w-]+"$/),
      'last-modified': written,
      'content-length': '200000',
      'accept-ranges': 'bytes',
      'cache-control': 'public, max-age=0, must-revalidate',
    })
    const head = await get({ range: 'bytes=0-1' }, 'HEAD')
    expect(head).toMatchObject({ status: 200, headers: { ...headers, date: head.headers.date } })
  })

  test('meets preconditions', async () => {
    const get = await serveFilm()
    const { etag } = (await get()).headers
    const range = 'bytes=0-1'
    const cases: [object, number][] = [
      [{ 'if-none-match': `"other", W/${etag}` }, 304],
      [{ 'if-none-match': '"other"', 'if-modified-since': written }, 200],
      [{ 'if-none-match': etag, range }, 304],
      [{ 'if-modified-since': written }, 304],
      [{ 'if-modified-since': earlier }, 200],
      [{ 'if-match': etag }, 200],
      [{ 'if-match': `W/${etag}` }, 412],
      [{ 'if-unmodified-since': earlier }, 412],
      [{ 'if-range': etag, range }, 206],
      [{ 'if-range': written, range }, 206],
      [{ 'if-range': earlier, range }, 200],
      [{ 'if-range': `W/${etag}`, range }, 200],
    ]
    for (const [headers, status] of cases) {
      expect([headers, (await get(headers)).status]).toEqual([headers, status])
    }
    const { headers } = await get({ 'if-none-match': etag })
    expect(headers).toMatchObject({ etag, 'cache-control': expect.stringContaining('public') })
  })

  test.each([
    ['0-499', 0, 499],
    ['500-', 500, 199_999],
    ['-8', 199_992, 199_999],
    ['0-1', 0, 1],
    ['0-0', 0, 0],
    ['199990-999999', 199_990, 199_999],
  ])('gives the range %s', async (range, start, end) => {
    const { status, headers, bytes } = await (await serveFilm())({ range: `bytes=${range}` })
    expect([status, headers['content-range']]).toEqual([206, `bytes ${start}-${end}/200000`])
    expect(bytes.equals(content.subarray(start, end + 1))).toBe(true)
  })

  test('refuses a range beyond its end, and ignores too many or a malformed one', async () => {
    const get = await serveFilm()
    const headers = { 'content-range': 'bytes */200000' }
    expect(await get({ range: 'bytes=200000-' })).toMatchObject({ status: 416, headers })
    expect((await get({ range: 'bytes=0-0,2-2,4-4,6-6,8-8,10-10' })).status).toBe(200)
    expect((await get({ range: 'bytes=9-1' })).status).toBe(200)
  })

  test('gives any ranges as multipart/byteranges', async () => {
    const get = await serveFilm()
    const edges = fc.uniqueArray(fc.nat(199_999), { minLength: 6, maxLength: 6 })
    const property = fc.asyncProperty(edges, async (points) => {
      const sorted = points.toSorted((a, b) => a - b)
      const ranges = [4, 0, 2].map((index) => [sorted[index]!, sorted[index + 1]!] as const)
      const range = `bytes=${ranges.map((pair) => pair.join('-')).join()}`
      const { status, headers, bytes } = await get({ range })
      const [, boundary] = /^multipart\/byteranges; boundary=(.+)/.exec(headers['content-type'])!
      const parts = ranges.map(
        ([start, end]) =>
          `--${boundary}\r\nContent-Type: video/mp4\r\nContent-Range: bytes ${start}-${end}/200000` +
          `\r\n\r\n${content.toString('latin1', start, end + 1)}\r\n`,
      )
      expect(status).toBe(206)
      expect(bytes.toString('latin1') === `${parts.join('')}--${boundary}--\r\n`).toBe(true)
    })
    await fc.assert(property, { numRuns: 15 })
  })

  describe('with precompressed siblings', () => {
    const files = { 'a.js': 'plain', 'a.js.br': 'br', 'a.js.zst': 'zstd', 'a.js.gz': 'gzip' }

    test.each([
      ['gzip, deflate, br, zstd', 'br'],
      ['gzip, zstd', 'zstd'],
      ['GZIP, br;q=0.5', 'gzip'],
      ['br;q=0, deflate', undefined],
      ['', undefined],
    ])('"%s" gets %s', async (accepted, encoding) => {
      const { get } = await serveSite(files, options)
      const { text, headers } = await get('/a.js', { 'accept-encoding': accepted })
      expect([text, headers['content-encoding']]).toEqual([encoding ?? 'plain', encoding])
      expect(headers.vary).toBe('Accept-Encoding')
      expect(headers['content-type']).toBe('text/javascript; charset=utf-8')
    })

    test('each has its own ETag, and ranges are of the file itself', async () => {
      const { get } = await serveSite(files, options)
      const br = { 'accept-encoding': 'br' }
      const condition = { 'if-none-match': (await get('/a.js', br)).headers.etag }
      const headers = { vary: 'Accept-Encoding' }
      expect(await get('/a.js', { ...br, ...condition })).toMatchObject({ status: 304, headers })
      expect(await get('/a.js', condition)).toMatchObject({ status: 200, text: 'plain' })
      expect(await get('/a.js', { ...br, range: 'bytes=1-2' })).toMatchObject({ text: 'la' })
    })

    test('one left from an earlier version is not sent, nor any when switched off', async () => {
      const { root, see } = await serveSite(files, options)
      utimesSync(join(root, 'a.js.br'), new Date(earlier), new Date(earlier))
      expect(await see('/a.js', { 'accept-encoding': 'br' })).toBe('plain')
      const off = await serveSite(files, { ...options, precompressed: false })
      expect(await off.see('/a.js', { 'accept-encoding': 'br' })).toBe('plain')
    })
  })
})

test.each([
  [{}, true],
  [{ smallFileLimit: 0 }, false],
  [{ smallFileLimit: 0, hashLargeFiles: true }, true],
])('with %j, that two copies share an ETag is %s', async (options, same) => {
  const { get } = await serveSite({ a: content, b: content, c: content.subarray(1) }, options)
  const [a, b, c] = await Promise.all(['/a', '/b', '/c'].map((path) => get(path)))
  expect(a!.headers.etag === b!.headers.etag).toBe(same)
  expect(a!.headers.etag).not.toBe(c!.headers.etag)
})

test('only a hashed URL that is no page is immutable', async () => {
  const name = 'app.abc123ef.js'
  const files = { [name]: '', [`uploads/${name}`]: '', 'app.abc123ef.html': '' }
  const options = {
    cacheControl: 'short',
    serveOtherFiles: true,
    singleAssets: { '/app.js': name, '/page.abc123ef.js': 'app.abc123ef.html' },
    assetFolders: {
      '/uploads': { path: 'uploads', detectImmutableAssets: false },
      '/on': { path: 'uploads', detectImmutableAssets: true },
    },
  }
  const caching = async ({ get }, path) => (await get(path)).headers['cache-control']
  const site = await serveSite(files, options)
  expect(await caching(site, `/${name}`)).toBe('public, max-age=31536000, immutable')
  for (const path of ['/app.js', '/page.abc123ef.js', '/app.abc123ef.html', `/uploads/${name}`]) {
    expect([path, await caching(site, path)]).toEqual([path, 'short'])
  }
  const changed = { detectImmutableAssets: false, immutableCacheControl: 'long' }
  const off = await serveSite(files, { ...options, ...changed })
  expect([await caching(off, `/${name}`), await caching(off, `/on/${name}`)]).toEqual([
    'short',
    'long',
  ])
})
