import { mkdtemp, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { afterAll, describe, expect, test, vi } from 'vitest'
import { createKernel } from '../index.ts'
import { readConfig } from '../node.ts'

const shop = {
  name: '@acme/shop',
  settings: { title: 'Shop', pageSize: 20, isOpen: true, tags: [] },
}
const resolved = async (config?, env?) =>
  (await createKernel({ modules: [shop], config, env })).config

test('the defaults', async () => {
  expect(await resolved()).toEqual({
    isDevelopment: false,
    bodyLimit: 1_048_576,
    trailingSlash: 'ignore',
    ignoreMiddleware: [],
    csrf: { enabled: true, exempt: [], trustedOrigins: [] },
    actions: { enabled: true, field: 'action' },
    modules: { '@acme/shop': shop.settings },
  })
})

test('a later layer wins key by key, the environment wins over all, and hooks get the result', async () => {
  const layers = [
    { title: 'a', pageSize: 1, isOpen: false },
    { title: 'b', pageSize: 2, isOpen: undefined },
  ]
  const start = vi.fn()
  await createKernel({
    modules: [{ ...shop, start }],
    config: layers.map((settings) => ({ modules: { '@acme/shop': settings } })),
    env: { TENON_MODULES_ACME_SHOP_PAGE_SIZE: '3' },
  })
  expect(start.mock.calls[0][1]).toEqual({ title: 'b', pageSize: 3, isOpen: false, tags: [] })
})

test.each([
  [{ TENON_CSRF_ENABLED: ' OFF\r' }, { csrf: { enabled: false } }],
  [{ TENON_CSRF_ENABLED: 'Production' }, { csrf: { enabled: 'production' } }],
  [{ TENON_CSRF_EXEMPT: 'a, b,' }, { csrf: { exempt: ['a', 'b'] } }],
  [{ TENON_CSRF_EXEMPT: '["a", "b"]' }, { csrf: { exempt: ['a', 'b'] } }],
  [{ tenon_body_limit: '1e3' }, { bodyLimit: 1000 }],
  [{ TENON_BODY_LIMIT: '' }, { bodyLimit: 1_048_576 }],
  [{ NODE_ENV: 'development' }, { isDevelopment: true }],
  [{ NODE_ENV: 'test' }, { isDevelopment: false }],
  [{ NODE_ENV: 'development', TENON_IS_DEVELOPMENT: '0' }, { isDevelopment: false }],
  [{ TENON_PORT: 'tcp://x', TENON_SERVICE_HOST: 'x', BINDING: {} }, { isDevelopment: false }],
])('the environment %j', async (env, expected) => {
  expect(await resolved({}, env)).toMatchObject(expected)
})

test.each([
  [{ csfr: {} }, {}, 'there is no key "csfr"; did you mean "csrf"?'],
  [{ csrf: { exempts: [] } }, {}, 'no key "csrf.exempts"; did you mean "exempt"?'],
  [{ body_limit: 1 }, {}, 'did you mean "bodyLimit"?'],
  [{ exempt: [] }, {}, 'did you mean "exempt" under "csrf"?'],
  [{ modules: { '@acme/shpo': {} } }, {}, 'did you mean "@acme/shop"?'],
  [{ modules: { '@acme/shop': { pagesize: 1 } } }, {}, 'did you mean "pageSize"?'],
  [JSON.parse('{"__proto__": {"isDevelopment": true}}'), {}, 'no key "__proto__"'],
  [{ csrf: 'never' }, {}, '"csrf" must be true or false or "production"; got "never"'],
  [{ bodyLimit: '1MB' }, {}, '"bodyLimit" must be a whole number of bytes'],
  [{ bodyLimit: -1 }, {}, '"bodyLimit" must be a whole number of bytes'],
  [{ ignoreMiddleware: [1] }, {}, 'must be a list of texts; got a list with something else in it'],
  [{ modules: [] }, {}, '"modules" must be keys with values; got a list'],
  [Promise.resolve({}), {}, 'got a promise; await it'],
  [
    {},
    { TENON_CSRF_ENABLE: '0' },
    'TENON_CSRF_ENABLE is no setting; did you mean "TENON_CSRF_ENABLED"?',
  ],
  [{}, { TENON_CSRF: '0' }, 'TENON_CSRF is no setting; known are TENON_CSRF_ENABLED'],
  [
    {},
    { TENON_MODULES_ACME_SHOP_PAGE_SIZE: '1,5' },
    'TENON_MODULES_ACME_SHOP_PAGE_SIZE must be a number',
  ],
])('%j with %j is refused', async (config, env, message) => {
  await expect(resolved(config, env)).rejects.toThrow(message)
})

test('a variable that two settings share sets neither', async () => {
  const modules = [
    { name: 'blog', settings: { feedSize: 1 } },
    { name: 'blog-feed', settings: { size: 1 } },
  ]
  await expect(
    createKernel({ modules, env: { TENON_MODULES_BLOG_FEED_SIZE: '2' } }),
  ).rejects.toThrow('could mean "modules.blog.feedSize" and "modules.blog-feed.size"')
})

test('any variable is taken, or refused by its name', async () => {
  const keys = ['TITLE', 'PAGE_SIZE', 'IS_OPEN', 'TAGS'].map((key) => `MODULES_ACME_SHOP_${key}`)
  const names = fc.oneof(fc.constantFrom('BODY_LIMIT', 'CSRF_ENABLED', ...keys), fc.string())
  const values = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'[]",1e.- aon'.split('')) }),
    fc.json(),
    fc.jsonValue(),
  )
  await fc.assert(
    fc.asyncProperty(names, values, async (name, value) => {
      const result = await resolved({}, { [`TENON_${name}`]: value }).then(() => 'taken', String)
      expect(result).toMatch(/^taken$|^TypeError: The variable TENON_/)
    }),
  )
})

describe('files', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'config-'))
  afterAll(() => rm(folder, { recursive: true }))
  async function fromFile(name, content) {
    await writeFile(join(folder, name), content)
    return resolved(await readConfig(join(folder, name)))
  }

  const expected = {
    csrf: { enabled: false, exempt: ['hooks'] },
    modules: { '@acme/shop': { title: 'Café 店', pageSize: 5 } },
  }
  const samples = {
    'a.json': JSON.stringify(expected, undefined, '\t'),
    'a.YML':
      '# Ours\ncsrf:\n  enabled: no\n  exempt:\n    - hooks\nactions:\nmodules:\n  "@acme/shop":\n    title: Café 店\n    pageSize: 5\n',
  }
  const encodings = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  }

  test.each(Object.entries(encodings))(
    '%s reads the same with or without a mark, and with any line ending',
    async (_, encode) => {
      for (const [name, text] of Object.entries(samples)) {
        for (const mark of ['', '\uFEFF']) {
          for (const ending of ['\n', '\r\n', '\r']) {
            expect(
              await fromFile(name, encode(mark + text.replaceAll('\n', ending))),
            ).toMatchObject(expected)
          }
        }
      }
    },
  )

  test('any text in JSON comes back as it was', async () => {
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }), async (title) => {
        const config = await fromFile(
          'b.json',
          JSON.stringify({ modules: { '@acme/shop': { title } } }),
        )
        expect(config.modules['@acme/shop'].title).toBe(title)
      }),
    )
  })

  test.each(['1.10', '007', 'no', '2024-01-02'])(
    'in YAML, the text %s stays as written',
    async (title) => {
      const config = await fromFile(
        'b.yaml',
        `modules:\n  "@acme/shop":\n    title: ${title}\n    tags: [${title}]`,
      )
      expect(config.modules['@acme/shop']).toMatchObject({ title, tags: [title] })
    },
  )

  test('any text is read, or refused by the name of its file', async () => {
    const pieces = [
      ...'[]{},"\'\\#|>!? \t\n\r\0'.split(''),
      'csrf',
      ': ',
      '- ',
      '&a ',
      '*a',
      '<<',
      '---',
      '1',
    ]
    const texts = fc.string({ unit: fc.constantFrom(...pieces), size: 'medium' })
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('any.json', 'any.yaml'), texts, async (name, text) => {
        const result = await fromFile(name, text).then(() => name, String)
        expect(result).toContain(name)
      }),
    )
  })

  test.each([
    ['has more than 65536 bytes', 65_536, (n) => '#'.repeat(n)],
    ['More than 64 levels', 64, (n) => `a: ${'['.repeat(n - 1)}${']'.repeat(n - 1)}`],
    ['More than 64 levels', 64, (n) => `a:\n${'- '.repeat(n - 1)}b`],
    ['more than 100 aliases', 100, (n) => `a: &a 1\nb: [${'*a, '.repeat(n)}]`],
  ])('one past its limit, a file gets "%s"', async (message, limit, textOf) => {
    const path = join(folder, 'limit.yaml')
    const read = (n) => writeFile(path, textOf(n)).then(() => readConfig(path))
    await read(limit)
    for (const n of [limit + 1, limit * 100]) await expect(read(n)).rejects.toThrow(message)
  })

  test('an empty file, and a missing one that is optional, change nothing', async () => {
    expect(await fromFile('empty.json', '')).toEqual(await resolved())
    expect(await readConfig(join(folder, 'absent.yaml'), { optional: true })).toEqual({})
    await expect(readConfig(join(folder, 'absent.yaml'))).rejects.toThrow('There is no file')
  })

  test.each([
    ['c.yaml', 'csfr: no', 'c.yaml: there is no key "csfr"; did you mean "csrf"?'],
    ['c.yaml', 'csrf:\n\tenabled: no', 'c.yaml, line 2, column 1: Tabs are not allowed'],
    ['c.yaml', 'csrf: no\ncsrf: yes', 'line 2, column 1: The key "csrf" is repeated'],
    ['c.json', '{"csrf": {"exempt": [], "exempt": []}}', 'column 25: The key "exempt" is repeated'],
    ['c.json', '{\n "bodyLimit": NaN\n}', 'line 2, column 15: This is no JSON value'],
    ['c.json', '{ “csrf”: false }', 'straight double quotes'],
    ['c.yaml', 'csrf: no\n---\nactions: no', 'A second document begins'],
    ['c.yaml', 'csrf: *absent', 'c.yaml: Unresolved alias'],
    ['c.yaml', '- csrf', 'must hold keys with values'],
    ['c.yaml', Buffer.from('#\r\n# café\r\n', 'latin1'), 'line 2, is neither UTF-8 nor UTF-16'],
    ['c.json', '{\n  "csrf": false\n  "actions": false\n}', 'c.json, line '],
    ['c.json', '// Ours\n{ "csrf": false }', 'line 1, column 1: JSON has no comments'],
    ['c.json', '```json\n{ "csrf": false }\n```', 'a Markdown fence'],
    ['c.yaml', 'csrf:\u00A0no\nactions: no', 'a no-break space'],
    ['c.toml', '', 'end its name in .json, .yaml or .yml'],
  ])('%s holding %j is refused', async (name, content, message) => {
    await expect(fromFile(name, content)).rejects.toThrow(message)
  })
})
