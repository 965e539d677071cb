import { describe, expect, test } from 'vitest'
import { staticServer } from './index.ts'
import { folderOf, mapOf, serveSite } from './test-support/site.ts'

const pages = { 'index.html': 'home', 'blog/café.html': 'café' }
const map = { '/': 'index.html', '/blog/café': 'blog/café.html' }
const json = JSON.stringify(map, null, 2)

describe('with a map', () => {
  const files = {
    ...pages,
    ...mapOf({ ...map, '/map': 'page-map.json' }),
    'page-map.json.gz': 'map',
    'index.html.br': 'home',
    'alias.txt': { link: 'index.html' },
    'draft.html': 'draft',
    'robots.txt': 'robots',
  }

  test.each([{}, { serveOtherFiles: true }, { assetFolders: { '/': '.' } }])(
    'pages have their mapped URL only, and the map has none: %j',
    async (options) => {
      const { see } = await serveSite(files, options)
      expect(await see('/')).toBe('home')
      expect(await see('/blog/caf%C3%A9/')).toBe('café')
      const hidden = ['index.html', 'index', 'index.html.br', 'alias.txt', 'blog/caf%C3%A9.html']
      for (const name of [
        ...hidden,
        'page-map.json',
        'page-map%2Ejson',
        'page-map.json.gz',
        'map',
      ]) {
        expect([name, await see(`/${name}`)]).toEqual([name, 404])
      }
    },
  )

  test('other files are served on request, but no other page', async () => {
    expect(await (await serveSite(files)).see('/robots.txt')).toBe(404)
    const { see } = await serveSite(files, { serveOtherFiles: true })
    expect(await see('/robots.txt')).toBe('robots')
    expect([await see('/draft.html'), await see('/draft')]).toEqual([404, 404])
  })

  test('pageMapPath moves it, even out of the root, or switches it off', async () => {
    const moved = await serveSite({ ...pages, '../map.json': json }, { pageMapPath: '../map.json' })
    expect([await moved.see('/'), await moved.see('/index.html')]).toEqual(['home', 404])
    expect(await (await serveSite(files, { pageMapPath: false })).see('/draft')).toBe('draft')
  })
})

test.each([
  ['a byte order mark', `\uFEFF${json}`],
  ['CRLF', json.replaceAll('\n', '\r\n')],
  ['UTF-16LE', Buffer.from(`\uFEFF${json}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\uFEFF${json}`, 'utf16le').swap16()],
  ['UTF-16LE and no mark', Buffer.from(json, 'utf16le')],
  ['UTF-16BE and no mark', Buffer.from(json, 'utf16le').swap16()],
  ['backslashes', json.replaceAll('/', '\\\\')],
  ['no leading slashes', json.replaceAll('"/', '"')],
  ['decomposed names', json.normalize('NFD')],
  ['an encoded URL', json.replace('"/blog/café"', '"/blog/caf%C3%A9"')],
  ['prefixed files', JSON.stringify({ '/': './index.html', '/blog/café': '/blog/café.html' })],
])('a map with %s works', async (_, content) => {
  const { see } = await serveSite({ ...pages, 'page-map.json': content })
  expect([await see('/'), await see('/blog/caf%C3%A9')]).toEqual(['home', 'café'])
})

test.each([
  ['{"/": "index.html",\n "/a": "a.html"\n "/b": "b.html"}', /not valid JSON at line 3.*"a.html"/],
  ['', /page-map.json is not valid JSON/],
  ['["index.html"]', /must be a flat object/],
  ['{"/a": {"file": "a.html"}}', /"\/a" must be the path of a file; got \{"file"/],
  ['{"/a": "gone.html"}', /page-map.json: "\/a" names "gone.html", which is not in/],
  ['{"/a": "blog"}', /"\/a" names "blog", which is not a file/],
  ['{"/a": "../secret"}', /"\/a" names "..\/secret", which is outside/],
  ['{"/a": "link"}', /"\/a" names "link", which is outside/],
  ['{"/a": "index.html", "a": "blog/café.html"}', /"\/a" is both "index.html" and/],
  [Buffer.from(json, 'latin1'), /save it as UTF-8/],
])('the map %s fails at start-up', (content, message) => {
  const outside = { '../secret': '', link: { link: '../secret' } }
  const root = folderOf({ ...pages, ...outside, 'page-map.json': content })
  expect(() => staticServer({ root })).toThrow(message)
})
